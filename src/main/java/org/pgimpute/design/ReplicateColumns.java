package org.pgimpute.design;

/** The replicate weights of rows held in memory. */
public interface ReplicateColumns {
    double[] column(int replicate);

    /** Adds factor × one row's replicate weights to the sums. */
    void addRow(int row, double factor, double[] sums);
}
