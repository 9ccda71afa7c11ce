package org.pgimpute.table.scan;

import java.io.DataOutput;
import java.io.IOException;
import java.util.function.IntToDoubleFunction;
import org.pgimpute.base.Hashes;

/** One value of each row of a scan, unpacked batch by batch. */
public abstract class ScanColumn {
    /** The current batch's values: numbers with NaN for NULL, or codes. */
    public double[] values = new double[0];

    abstract double read(Batch batch, int row);

    public void load(Batch batch) {
        double[] loaded = values.length >= batch.rows() ? values : new double[batch.rows()];
        for (int row = 0; row < batch.rows(); row++) {
            loaded[row] = read(batch, row);
        }
        values = loaded;
    }

    public final int code(int row) {
        return (int) values[row];
    }

    public boolean isNull(int row) {
        return Double.isNaN(values[row]);
    }

    public final long hash(int row) {
        return hashOf(values[row]);
    }

    /** A hash of what a value stands for, which for a code is its label. */
    public long hashOf(double value) {
        return Hashes.of(value);
    }

    public static ScanColumn constant(double value) {
        return computed(_row -> value);
    }

    /** A computed value whose last digits are rounding. It adds nothing to a hash: the columns behind it stand for it. */
    public static ScanColumn unhashed(IntToDoubleFunction value) {
        return new ScanColumn() {
            @Override
            double read(Batch batch, int row) {
                return value.applyAsDouble(row);
            }

            @Override
            public long hashOf(double ignored) {
                return 0;
            }
        };
    }

    /** A function of the columns that were added to the scan before it. */
    public static ScanColumn computed(IntToDoubleFunction value) {
        return new ScanColumn() {
            @Override
            double read(Batch batch, int row) {
                return value.applyAsDouble(row);
            }
        };
    }

    /** Writes the categories that its codes stand for, if it has any. */
    void writeCategories(DataOutput out) throws IOException {}

    /** Adds another node's categories, and gives our code for each. */
    int[] mergeCategories(PartInput in) throws IOException {
        return new int[0];
    }
}
