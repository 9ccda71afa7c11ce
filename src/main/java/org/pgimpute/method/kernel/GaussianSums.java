package org.pgimpute.method.kernel;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Vectors;

/**
 * Gaussian sums on a line in linear time. The points of a crowded box are replaced by Chebyshev nodes, as sources and
 * as targets, which keeps about nine digits even far out in the tails.
 */
final class GaussianSums implements KernelSums {
    private static final int NODES = 16;
    /** T_k at each node. */
    private static final double[][] CHEBYSHEV = IntStream.range(0, NODES)
            .mapToObj(node -> Vectors.tabulate(NODES, k -> Math.cos(k * Math.PI * (NODES - node - 0.5) / NODES)))
            .toArray(double[][]::new);

    private final double[] points;
    private final double bandwidth;
    private final double reach;
    private final List<Box> boxes = new ArrayList<>();
    private final double[] proxies;

    private record Box(int start, int end, int firstProxy) {
        boolean crowded() {
            return end - start > NODES;
        }
    }

    /** {@code farthest} is the greatest distance from a point to its nearest donor. */
    public GaussianSums(double[] points, double bandwidth, double farthest) {
        this.points = points;
        this.bandwidth = bandwidth;
        reach = Math.min(38, Math.sqrt(Math.pow(farthest / bandwidth, 2) + 70));
        double width = Math.min(1, 8 / reach) * bandwidth;
        DoubleArrayList all = new DoubleArrayList();
        for (int start = 0, end; start < points.length; start = end) {
            end = Vectors.countUpTo(points, points[start] + width);
            Box box = new Box(start, end, all.size());
            boxes.add(box);
            for (int k = 0; k < Math.min(NODES, end - start); k++) {
                all.add(
                        box.crowded()
                                ? points[start]
                                        - points[0]
                                        + (points[end - 1] - points[start]) * (1 + CHEBYSHEV[k][1]) / 2
                                : points[start + k] - points[0]);
            }
        }
        proxies = all.toDoubleArray();
    }

    @Override
    public double[][] of(double[]... sources) {
        double[][] gathered = Arrays.stream(sources).map(this::toProxies).toArray(double[][]::new);
        double[][] sums = Arrays.stream(gathered)
                .map(source -> Vectors.times(Kernel.GAUSSIAN.at(0), source))
                .toArray(double[][]::new);
        for (int i = 0; i < proxies.length; i++) {
            Interrupts.poll(i);
            for (int j = i + 1; j < proxies.length && proxies[j] - proxies[i] <= reach * bandwidth; j++) {
                double weight = Kernel.GAUSSIAN.at((proxies[j] - proxies[i]) / bandwidth);
                for (int s = 0; s < sums.length; s++) {
                    sums[s][i] += weight * gathered[s][j];
                    sums[s][j] += weight * gathered[s][i];
                }
            }
        }
        return Arrays.stream(sums).map(this::toPoints).toArray(double[][]::new);
    }

    private void polynomials(Box box, int point, double[] values) {
        double t = 2 * (points[point] - points[box.start]) / (points[box.end - 1] - points[box.start]) - 1;
        values[0] = 1;
        values[1] = t;
        for (int k = 2; k < NODES; k++) {
            values[k] = 2 * t * values[k - 1] - values[k - 2];
        }
    }

    private double[] toProxies(double[] source) {
        double[] gathered = new double[proxies.length];
        double[] values = new double[NODES];
        for (Box box : boxes) {
            if (!box.crowded()) {
                System.arraycopy(source, box.start, gathered, box.firstProxy, box.end - box.start);
                continue;
            }
            double[] moments = new double[NODES];
            for (int point = box.start; point < box.end; point++) {
                polynomials(box, point, values);
                Vectors.add(moments, source[point], values);
            }
            for (int node = 0; node < NODES; node++) {
                gathered[box.firstProxy + node] = (2 * Vectors.dot(moments, CHEBYSHEV[node]) - moments[0]) / NODES;
            }
        }
        return gathered;
    }

    private double[] toPoints(double[] atProxies) {
        double[] sums = new double[points.length];
        double[] values = new double[NODES];
        for (Box box : boxes) {
            if (!box.crowded()) {
                System.arraycopy(atProxies, box.firstProxy, sums, box.start, box.end - box.start);
                continue;
            }
            double[] series = new double[NODES];
            for (int node = 0; node < NODES; node++) {
                Vectors.add(series, 2 * atProxies[box.firstProxy + node] / NODES, CHEBYSHEV[node]);
            }
            series[0] /= 2;
            for (int point = box.start; point < box.end; point++) {
                polynomials(box, point, values);
                sums[point] = Vectors.dot(series, values);
            }
        }
        return sums;
    }
}
