package org.pgimpute.table;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;

/** A column of categories. Its labels, NULL among them, are numbered as they are met. */
abstract class Codes extends Field {
    final Column column;
    final List<@Nullable String> labels = new ArrayList<>();
    final LongArrayList hashes = new LongArrayList();
    private final Map<@Nullable String, Integer> codes = new HashMap<>();

    Codes(Column column) {
        this.column = column;
    }

    final int codeOf(@Nullable String label) {
        Integer code = codes.get(label);
        if (code == null) {
            code = labels.size();
            labels.add(label);
            hashes.add(Hashes.of(label));
            codes.put(label, code);
        }
        return code;
    }

    final @Nullable String label(int row) {
        return labels.get(code(row));
    }

    @Override
    final boolean isNull(int row) {
        return label(row) == null;
    }

    @Override
    final long hashOf(double code) {
        return hashes.getLong((int) code);
    }

    /** For each code, its label's place among the levels; −1 if it is none of them. */
    final int[] places(List<String> levels) {
        Map<String, Integer> places =
                IntStream.range(0, levels.size()).boxed().collect(Collectors.toMap(levels::get, place -> place));
        return labels.stream().mapToInt(label -> places.getOrDefault(label, -1)).toArray();
    }

    final boolean hasNull() {
        return codes.containsKey(null);
    }
}
