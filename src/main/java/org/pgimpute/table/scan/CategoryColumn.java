package org.pgimpute.table.scan;

import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.LongArrayList;
import org.pgimpute.base.Wire;
import org.pgimpute.table.sql.Column;

/** A column of categories. Its labels, NULL among them, are numbered as they are met. */
public abstract class CategoryColumn extends ScanColumn {
    public final Column column;
    public final List<@Nullable String> labels = new ArrayList<>();
    public final LongArrayList hashes = new LongArrayList();
    private final Map<@Nullable String, Integer> codes = new HashMap<>();

    public CategoryColumn(Column column) {
        this.column = column;
    }

    public final int codeOf(@Nullable String label) {
        Integer code = codes.get(label);
        if (code == null) {
            code = labels.size();
            labels.add(label);
            hashes.add(Hashes.of(label));
            codes.put(label, code);
        }
        return code;
    }

    public final @Nullable String label(int row) {
        return labels.get(code(row));
    }

    @Override
    public final boolean isNull(int row) {
        return label(row) == null;
    }

    @Override
    public final long hashOf(double code) {
        return hashes.getLong((int) code);
    }

    /** For each code, its label's place among the levels; −1 if it is none of them. */
    public final int[] places(List<String> levels) {
        Map<String, Integer> places =
                IntStream.range(0, levels.size()).boxed().collect(Collectors.toMap(levels::get, place -> place));
        return labels.stream().mapToInt(label -> places.getOrDefault(label, -1)).toArray();
    }

    public final boolean hasNull() {
        return codes.containsKey(null);
    }

    @Override
    final void writeCategories(DataOutput out) throws IOException {
        out.writeInt(labels.size());
        for (String label : labels) {
            Wire.writeText(out, label);
        }
    }

    @Override
    final int[] mergeCategories(PartInput in) throws IOException {
        int[] ours = new int[in.readInt()];
        for (int code = 0; code < ours.length; code++) {
            ours[code] = codeOf(Wire.readText(in));
        }
        return ours;
    }
}
