package org.pgimpute.table.scan;

import org.jspecify.annotations.Nullable;

/**
 * Some rows of a scan. Each array holds them one after another; of the two for replicates, at most one is in use.
 *
 * @param page the first of the pages that hold them, or −1 if they were not read by pages
 */
public record Batch(
        int rows, double[] numbers, @Nullable String[] labels, int[] wholeReplicates, double[] replicates, long page) {
    static final Batch EMPTY = new Batch(0, new double[0], new String[0], new int[0], new double[0]);

    public Batch(int rows, double[] numbers, @Nullable String[] labels, int[] wholeReplicates, double[] replicates) {
        this(rows, numbers, labels, wholeReplicates, replicates, -1);
    }

    /** Room for a full batch of a query. */
    public static Batch allocate(ScanQuery query) {
        int rows = query.rowsPerBatch();
        int replicates = rows * query.replicates().size();
        return new Batch(
                rows,
                new double[rows * query.numbers().size()],
                new String[rows * query.labels().size()],
                new int[query.wholeReplicates() ? replicates : 0],
                new double[query.wholeReplicates() ? 0 : replicates]);
    }

    /** The first rows only. */
    public Batch first(int count) {
        return new Batch(count, numbers, labels, wholeReplicates, replicates);
    }

    /** Copies a row's replicate weights to {@code into}, from place 1 on. */
    public void copyReplicates(int row, double[] into) {
        int count = into.length - 1;
        if (wholeReplicates.length == 0) {
            System.arraycopy(replicates, row * count, into, 1, count);
            return;
        }
        for (int k = 0, start = row * count; k < count; k++) {
            into[k + 1] = wholeReplicates[start + k];
        }
    }

    public double replicate(int place) {
        return wholeReplicates.length == 0 ? replicates[place] : wholeReplicates[place];
    }

    /** Adds a multiple of the replicate weights from a place on. */
    public void addReplicates(int start, double factor, double[] sums) {
        if (wholeReplicates.length == 0) {
            for (int k = 0; k < sums.length; k++) {
                sums[k] += factor * replicates[start + k];
            }
        } else {
            for (int k = 0; k < sums.length; k++) {
                sums[k] += factor * wholeReplicates[start + k];
            }
        }
    }
}
