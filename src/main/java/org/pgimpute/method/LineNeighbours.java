package org.pgimpute.method;

import java.util.Arrays;
import org.pgimpute.base.Vectors;

/** Donors on a line, sorted. */
final class LineNeighbours extends Neighbours {
    private final double[] points;
    /** The distinct values, and where each one's run of donors starts. */
    private final double[] values;

    private final int[] runStarts;

    LineNeighbours(double[] points, int[] rows) {
        super(Vectors.gather(rows, Vectors.order(Vectors.gather(points, rows))));
        this.points = points;
        double[] sorted = Vectors.gather(points, donors);
        runStarts = Vectors.where(sorted.length + 1, k -> k == 0 || k == sorted.length || sorted[k] != sorted[k - 1]);
        values = Vectors.gather(sorted, Arrays.copyOf(runStarts, runStarts.length - 1));
    }

    @Override
    void searchNearest(int row) {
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
    void searchWithin(int row, double radius) {
        int start = runStarts[Vectors.countUpTo(values, Math.nextDown(points[row] - radius))];
        int end = runStarts[Vectors.countUpTo(values, points[row] + radius)];
        if (end > start) {
            offerRun(start, end - start);
        }
    }
}
