package org.pgimpute.table;

import org.pgimpute.base.Hashes;

/** One value of each row of a scan, unpacked batch by batch. */
abstract class Field {
    /** The current batch's values: numbers with NaN for NULL, or codes. */
    double[] values = new double[0];

    abstract double read(Batch batch, int row);

    void load(Batch batch) {
        double[] loaded = values.length >= batch.rows() ? values : new double[batch.rows()];
        for (int row = 0; row < batch.rows(); row++) {
            loaded[row] = read(batch, row);
        }
        values = loaded;
    }

    final int code(int row) {
        return (int) values[row];
    }

    boolean isNull(int row) {
        return Double.isNaN(values[row]);
    }

    final long hash(int row) {
        return hashOf(values[row]);
    }

    /** A hash of what a value stands for, which for a code is its label. */
    long hashOf(double value) {
        return Hashes.of(value);
    }

    static Field constant(double value) {
        return new Field() {
            @Override
            double read(Batch batch, int row) {
                return value;
            }
        };
    }
}
