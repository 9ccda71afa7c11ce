package org.pgimpute.table.load;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.linear.Row;
import org.pgimpute.linear.Terms;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.ScanColumn;

/** Turns the rows of a batch into the {@link Row} that a summary takes. */
public final class RowReader {
    public final Row row;
    private final ScanColumn weight;
    private final ScanColumn[] numeric;
    private final CategoryColumn[] factors;
    private final List<Terms.Factor> known;
    private final int[] offsets;
    /** For each factor and code, the level's number; −1 if the model has no such level. */
    private final IntArrayList[] levels;

    private boolean metUnknownLevel;

    public RowReader(DesignInputs design, @Nullable FillInputs fill, Terms terms) {
        weight = design.weight;
        numeric = fill == null ? new ScanColumn[0] : fill.numeric.toArray(ScanColumn[]::new);
        factors = fill == null ? new CategoryColumn[0] : fill.factors.toArray(CategoryColumn[]::new);
        known = terms.factors();
        offsets =
                IntStream.range(0, factors.length).map(f -> terms.start(f) - 1).toArray();
        levels = Stream.generate(IntArrayList::new).limit(factors.length).toArray(IntArrayList[]::new);
        row = new Row(numeric.length, factors.length, design.design.replicates().size());
    }

    public Row load(Batch batch, int index, double y, boolean withPredictors) {
        row.values[Row.Y] = y;
        row.weights[0] = weight.values[index];
        batch.copyReplicates(index, row.weights);
        for (int j = 0; j < numeric.length; j++) {
            row.values[Row.X + j] = withPredictors ? numeric[j].values[index] : 0;
        }
        row.dummyCount = 0;
        for (int f = 0; withPredictors && f < factors.length; f++) {
            int level = level(f, factors[f].code(index));
            metUnknownLevel |= level < 0;
            if (level > 0) {
                row.dummies[row.dummyCount++] = offsets[f] + level;
            }
        }
        return row;
    }

    public boolean metUnknownLevel() {
        return metUnknownLevel;
    }

    private int level(int factor, int code) {
        while (levels[factor].size() <= code) {
            String label = factors[factor].labels.get(levels[factor].size());
            levels[factor].add(label == null ? -1 : known.get(factor).levels().indexOf(label));
        }
        return levels[factor].getInt(code);
    }
}
