package org.pgimpute.method.kernel;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.method.model.CellData;
import org.pgimpute.method.model.Neighbours;

/**
 * The distinct predictor values of a cell, sorted by the first predictor. Several predictors are standardised.
 *
 * @param coordinates by dimension, then by point
 * @param toDonor for a point that has a row to fill, the distance to its nearest donor; for several predictors, Euclidean
 */
record KernelPoints(double[][] coordinates, int[] pointOfRow, double[] toDonor) {
    private static final long PAIRS_WORTH_A_GRID = 100_000_000;

    public static KernelPoints of(CellData cell) {
        if (!cell.x().terms().factors().isEmpty()) {
            throw Refusal.argument(
                    "predictor "
                            + Refusal.quote(cell.x().terms().factors().get(0).name())
                            + " is categorical, and a kernel needs distances",
                    "Name it in cells instead.");
        }
        double[][] columns =
                cell.x().numeric().length == 1 ? cell.x().numeric() : cell.x().standardised(cell.weights());
        int[] order = Vectors.order(columns[columns.length - 1]);
        for (int j = columns.length - 2; j >= 0; j--) {
            order = Vectors.gather(order, Vectors.order(Vectors.gather(columns[j], order)));
        }
        int[] pointOfRow = new int[order.length];
        IntArrayList firsts = new IntArrayList();
        for (int row : order) {
            boolean same = !firsts.isEmpty();
            for (int j = 0; same && j < columns.length; j++) {
                same = columns[j][row] == columns[j][firsts.getInt(firsts.size() - 1)];
            }
            if (!same) {
                firsts.add(row);
            }
            pointOfRow[row] = firsts.size() - 1;
        }
        double[][] coordinates = Arrays.stream(columns)
                .map(column -> {
                    Interrupts.poll();
                    return Vectors.gather(column, firsts.toIntArray());
                })
                .toArray(double[][]::new);
        double[] respondents =
                new KernelPoints(coordinates, pointOfRow, new double[0]).totals(cell.onRespondents(cell.weights()));
        Neighbours donors = Neighbours.of(
                coordinates, Vectors.where(respondents.length, point -> respondents[point] > 0), respondents);
        double[] toDonor = new double[respondents.length];
        BitSet toFill = new BitSet();
        Arrays.stream(cell.gaps()).forEach(row -> toFill.set(pointOfRow[row]));
        toFill.stream().forEach(point -> toDonor[point] = donors.nearestDistance(point));
        return new KernelPoints(coordinates, pointOfRow, toDonor);
    }

    public double farthest() {
        return Arrays.stream(toDonor).max().orElse(0);
    }

    public int count() {
        return coordinates[0].length;
    }

    /** The sum of the rows' values at each point. */
    public double[] totals(double[] values) {
        double[] totals = new double[count()];
        for (int row = 0; row < values.length; row++) {
            totals[pointOfRow[row]] += values[row];
        }
        return totals;
    }

    /** K(0), for the product kernel. */
    public double peak(Kernel kernel) {
        return Math.pow(kernel.at(0), coordinates.length);
    }

    /** K between two points. */
    public double weight(Kernel kernel, double bandwidth, int a, int b) {
        double weight = 1;
        double squares = 0;
        for (double[] coordinate : coordinates) {
            double t = (coordinate[a] - coordinate[b]) / bandwidth;
            squares += t * t;
            weight *= kernel.at(kernel == Kernel.GAUSSIAN ? 0 : t);
        }
        return kernel == Kernel.GAUSSIAN ? weight * Math.exp(-squares / 2) : weight;
    }

    /** Sums take linear time on a line or a grid. Otherwise every pair within reach on the first predictor is visited. */
    public KernelSums sums(Kernel kernel, double bandwidth) {
        double[] first = coordinates[0];
        double farthest = farthest();
        if (coordinates.length == 1) {
            return kernel == Kernel.GAUSSIAN
                    ? new GaussianSums(first, bandwidth, farthest)
                    : new CompactSums(first, bandwidth, kernel);
        }
        double reach = kernel == Kernel.GAUSSIAN
                ? Math.sqrt(farthest * farthest + 70 * bandwidth * bandwidth)
                : bandwidth * (1 + 1e-12);
        int[] ends = Arrays.stream(first)
                .mapToInt(point -> Vectors.countUpTo(first, point + reach))
                .toArray();
        long pairs = IntStream.range(0, ends.length).mapToLong(i -> ends[i] - i).sum();
        KernelSums grid = kernel == Kernel.GAUSSIAN && pairs > PAIRS_WORTH_A_GRID ? GridSums.of(this, bandwidth) : null;
        if (grid != null) {
            return grid;
        }
        Limit.KERNEL_PAIRS.check(pairs);
        return new PairSums(this, kernel, bandwidth, ends);
    }

    /** For choosing a bandwidth on one predictor: neighbours merged into bins, narrow in both width and count. */
    public KernelPoints binned(int bins) {
        double[] points = coordinates[0];
        if (coordinates.length > 1 || points.length <= 2 * bins) {
            return this;
        }
        DoubleArrayList centres = new DoubleArrayList();
        int[] binOfPoint = new int[points.length];
        for (int start = 0, end; start < points.length; start = end) {
            end = Math.min(
                    start + points.length / bins,
                    Vectors.countUpTo(points, points[start] + (points[points.length - 1] - points[0]) / bins));
            Arrays.fill(binOfPoint, start, end, centres.size());
            centres.add((points[start] + points[end - 1]) / 2);
        }
        return new KernelPoints(
                new double[][] {centres.toDoubleArray()},
                Vectors.gather(binOfPoint, pointOfRow),
                new double[] {farthest()});
    }
}
