package org.pgimpute.method.model;

import java.util.Arrays;
import org.pgimpute.base.Vectors;

/** Donors on a line, sorted. */
final class LineNeighbours extends Neighbours {
    private final double[] points;
    private final double[] sorted;
    /** Where the donors of each of many equal stretches of the line start, which spares most of a search. */
    private final int[] bucketStarts;

    private final double bucketsPerUnit;

    /** The distinct values, and where each one's run of donors starts. */
    private final double[] values;

    private final int[] runStarts;

    /** Keeps the compiler from dropping the loads of {@link #prefetch}. */
    @SuppressWarnings("UnusedVariable")
    private double fetched;

    public LineNeighbours(double[] points, int[] rows) {
        super(Vectors.gather(rows, Vectors.order(Vectors.gather(points, rows))));
        this.points = points;
        sorted = Vectors.gather(points, donors);
        runStarts = Vectors.where(sorted.length + 1, k -> k == 0 || k == sorted.length || sorted[k] != sorted[k - 1]);
        values = runStarts.length > sorted.length
                ? sorted
                : Vectors.gather(sorted, Arrays.copyOf(runStarts, runStarts.length - 1));
        bucketStarts = new int[sorted.length / 2 + 2];
        double range = sorted[sorted.length - 1] - sorted[0];
        bucketsPerUnit = range > 0 ? (bucketStarts.length - 2) / range : 0;
        for (double value : sorted) {
            bucketStarts[bucket(value) + 1]++;
        }
        for (int bucket = 1; bucket < bucketStarts.length; bucket++) {
            bucketStarts[bucket] += bucketStarts[bucket - 1];
        }
    }

    private int bucket(double point) {
        return Math.max(0, Math.min(bucketStarts.length - 2, (int) ((point - sorted[0]) * bucketsPerUnit)));
    }

    @Override
    public void prefetch(int[] rows, int from, int to) {
        int[] places = new int[to - from];
        for (int k = from; k < to; k++) {
            places[k - from] = bucketStarts[bucket(points[rows[k]])];
        }
        double sum = 0;
        for (int place : places) {
            sum += sorted[Math.max(0, place - 4)] + sorted[Math.min(sorted.length - 1, place + 4)] + touch(place);
        }
        fetched += sum;
    }

    @Override
    public int untiedRun(int row, int count) {
        double point = points[row];
        int bucket = bucket(point);
        int end = Vectors.countUpTo(sorted, point, bucketStarts[bucket], bucketStarts[bucket + 1]);
        if (end <= count || end + count >= sorted.length) {
            return -1;
        }
        // The run moves one place right for each of its left ends that is farther than the right end it would gain.
        int start = end - count;
        for (int k = 0; k < count; k++) {
            start += Vectors.isNegative(sorted[end + k] - point - (point - sorted[end - count + k]));
        }
        double left = point - sorted[start];
        double right = sorted[start + count - 1] - point;
        double tied = Math.max(left, right) * (1 + TIE);
        return point - sorted[start - 1] > tied && sorted[start + count] - point > tied ? start : -1;
    }

    @Override
    public void searchNearest(int row) {
        double point = points[row];
        int right = Vectors.countUpTo(values, point);
        int left = right - 1;
        while (left >= 0 || right < values.length) {
            int run = right == values.length || (left >= 0 && point - values[left] <= values[right] - point)
                    ? left--
                    : right++;
            double distance = Math.abs(values[run] - point);
            if (distance > reach()) {
                return;
            }
            offerNear(runStarts[run], runStarts[run + 1] - runStarts[run], distance);
        }
    }

    @Override
    public void searchWithin(int row, double radius) {
        int start = runStarts[Vectors.countUpTo(values, Math.nextDown(points[row] - radius))];
        int end = runStarts[Vectors.countUpTo(values, points[row] + radius)];
        if (end > start) {
            offerRun(start, end - start);
        }
    }
}
