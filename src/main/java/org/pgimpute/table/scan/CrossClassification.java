package org.pgimpute.table.scan;

import com.google.gson.JsonObject;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.LongMap;

/** The combinations of several columns' labels, numbered as they are met: cells, domains or PSUs. */
public final class CrossClassification extends ScanColumn {
    public final List<CategoryColumn> columns;
    private final List<int[]> combinations = new ArrayList<>();
    /** For each column, numbers the pairs of a combination so far and the column's code. */
    private final LongMap[] steps;

    private final @Nullable ScanColumn counted;

    /** The columns' codes in the row at hand. */
    private final int[] current;

    /** Rows where {@code counted} is not 1 get the code −1. */
    public CrossClassification(List<CategoryColumn> columns, @Nullable ScanColumn counted) {
        this.columns = columns;
        this.counted = counted;
        current = new int[columns.size()];
        steps = Stream.generate(LongMap::new).limit(columns.size()).toArray(LongMap[]::new);
        if (columns.isEmpty()) {
            combinations.add(new int[0]);
        }
    }

    @Override
    double read(Batch batch, int row) {
        if (counted != null && counted.values[row] != 1) {
            return -1;
        }
        for (int c = 0; c < current.length; c++) {
            current[c] = columns.get(c).code(row);
        }
        return codeOfCurrent();
    }

    private int codeOfCurrent() {
        int code = 0;
        for (int c = 0; c < steps.length; c++) {
            long pair = (long) code << 32 | current[c];
            code = (int) steps[c].getOrDefault(pair, steps[c].size());
            if (code == steps[c].size()) {
                steps[c].put(pair, code);
            }
        }
        if (code == combinations.size()) {
            combinations.add(current.clone());
        }
        return code;
    }

    @Override
    void writeCategories(DataOutput out) throws IOException {
        out.writeInt(count());
        for (int[] combination : combinations) {
            for (int code : combination) {
                out.writeInt(code);
            }
        }
    }

    @Override
    int[] mergeCategories(PartInput in) throws IOException {
        int[] ours = new int[in.readInt()];
        for (int group = 0; group < ours.length; group++) {
            for (int c = 0; c < current.length; c++) {
                current[c] = in.codes(columns.get(c))[in.readInt()];
            }
            ours[group] = codeOfCurrent();
        }
        return ours;
    }

    public int count() {
        return combinations.size();
    }

    public List<@Nullable String> labels(int group) {
        List<@Nullable String> labels = new ArrayList<>();
        for (int c = 0; c < columns.size(); c++) {
            labels.add(columns.get(c).labels.get(combinations.get(group)[c]));
        }
        return labels;
    }

    /** Text that tells the group from all others; null for no columns, or for one that is NULL. */
    @Nullable
    public String label(int group) {
        List<@Nullable String> labels = labels(group);
        return labels.isEmpty()
                ? null
                : labels.size() == 1 ? labels.get(0) : json(group).toString();
    }

    public JsonObject json(int group) {
        JsonObject json = new JsonObject();
        List<@Nullable String> labels = labels(group);
        for (int c = 0; c < columns.size(); c++) {
            json.add(columns.get(c).column.name(), columns.get(c).column.json(labels.get(c)));
        }
        return json;
    }

    @Override
    public long hashOf(double code) {
        int group = (int) code;
        long hash = 0;
        for (int c = 0; group >= 0 && c < columns.size(); c++) {
            hash = Hashes.mix(hash, columns.get(c).hashes.getLong(combinations.get(group)[c]));
        }
        return hash;
    }

    /** The groups in the order of their labels, which does not depend on the order of the rows. */
    public int[] sorted() {
        int[] order = IntStream.range(0, count()).toArray();
        for (int c = columns.size() - 1; c >= 0; c--) {
            int place = c;
            CategoryColumn column = columns.get(c);
            Comparator<@Nullable String> byLabel = column.column.order();
            IntArrays.mergeSort(
                    order,
                    (a, b) -> byLabel.compare(
                            column.labels.get(combinations.get(a)[place]),
                            column.labels.get(combinations.get(b)[place])));
            Interrupts.poll();
        }
        return order;
    }
}
