package org.pgimpute.pipeline;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Vectors;
import org.pgimpute.method.model.DonorSampler;

/**
 * How the linearized value z of some filled rows depends on what they drew: by least squares on each drawn value, and beyond that
 * by the class of those values. The draw is independent of all else in a row, so the rest of z is noise to this fit.
 */
final class DrawEffects {
    /** With fewer rows a slope adds more noise than it explains. */
    private static final int ROWS_FOR_SLOPES = 30;

    /** A value is a class of its own if the values have this many rows each, on average. */
    private static final int ROWS_PER_LEVEL = 5;

    /** For each filled row, z less its mean and what has been regressed on. */
    final double[] rest;

    /** For each row of the pool, what the regressions give a row that draws it. */
    final double[] linear;

    final int[] filled;
    final int[] pool;
    private final double[] filledWeights;
    private final double[] poolWeights;
    private final List<Regressor> regressors = new ArrayList<>();

    /** Centred, and orthogonal in the filled rows to those before it. */
    private record Regressor(double[] ofFilled, double[] ofPool, double squares) {}

    /** {@code pool} has the rows whose values may be drawn. The other arrays are by row of the sample. */
    DrawEffects(int[] filled, int[] pool, double[] z, double[] weights) {
        this.filled = filled;
        this.pool = pool;
        filledWeights = Vectors.gather(weights, filled);
        poolWeights = Vectors.gather(weights, pool);
        rest = DonorSampler.centred(Vectors.gather(z, filled), filledWeights);
        linear = new double[pool.length];
    }

    /** Takes out of z what goes with a value that the filled rows, which must be the pool, had before the draw. */
    void holdFixed(double[] values) {
        Regressor regressor = orthogonal(values, values);
        if (regressor != null) {
            add(regressor, product(regressor.ofFilled, rest) / regressor.squares);
            Arrays.fill(linear, 0);
        }
    }

    /** Adds the drawn values, which are by row of the sample, and gives the slope on the first. */
    double regressOn(List<double[]> drawn) {
        double[] slopes = new double[drawn.size()];
        for (int c = 0; c < slopes.length && filled.length >= ROWS_FOR_SLOPES; c++) {
            Regressor regressor = orthogonal(Vectors.gather(drawn.get(c), filled), Vectors.gather(drawn.get(c), pool));
            if (regressor != null) {
                slopes[c] = product(regressor.ofFilled, rest) / regressor.squares;
                add(regressor, slopes[c]);
            }
        }
        return slopes[0];
    }

    /**
     * Adds the z of each row's donor, which is the row's own as far as that follows from what was drawn. All groups share one
     * slope, so that small ones have it too.
     *
     * @param donors by row of the sample; a row of a pool that was not filled is its own
     */
    static void regressOnDonors(List<DrawEffects> groups, double[] z, int[] donors) {
        Map<DrawEffects, Regressor> regressors = new LinkedHashMap<>();
        double products = 0;
        double squares = 0;
        for (DrawEffects group : groups) {
            Regressor regressor = group.orthogonal(
                    Vectors.gather(z, Vectors.gather(donors, group.filled)),
                    Vectors.gather(z, Vectors.gather(donors, group.pool)));
            if (regressor != null) {
                regressors.put(group, regressor);
                products += group.product(regressor.ofFilled, group.rest);
                squares += regressor.squares;
            }
        }
        // Beyond these limits the slope is noise, as where few donors lie in the domain.
        double slope = Math.max(-1, Math.min(1, products / squares));
        regressors.forEach((group, regressor) -> group.add(regressor, slope));
    }

    /** Null if the earlier regressors leave nothing of it. */
    private @Nullable Regressor orthogonal(double[] drawn, double[] offered) {
        double[] ofFilled = DonorSampler.centred(drawn, filledWeights);
        double[] ofPool = DonorSampler.centred(offered, poolWeights);
        for (Regressor earlier : regressors) {
            double shared = product(earlier.ofFilled, ofFilled) / earlier.squares;
            Vectors.add(ofFilled, -shared, earlier.ofFilled);
            Vectors.add(ofPool, -shared, earlier.ofPool);
        }
        double squares = product(ofFilled, ofFilled);
        return squares > 1e-20 * product(drawn, drawn) ? new Regressor(ofFilled, ofPool, squares) : null;
    }

    private void add(Regressor regressor, double slope) {
        Vectors.add(rest, -slope, regressor.ofFilled);
        Vectors.add(linear, slope, regressor.ofPool);
        regressors.add(regressor);
    }

    private double product(double[] left, double[] right) {
        return Vectors.dot(filledWeights, Vectors.product(left, right));
    }

    /** For each row of the pool, the Σ w rest of the filled rows in its class, per unit of the class's weight in the pool. */
    double[] sharedOut(List<double[]> drawn) {
        int classes = Math.max(2, (int) Math.round(Math.pow(pool.length, 0.5 / drawn.size())));
        List<double[]> cuts = drawn.stream()
                .map(values -> cuts(Vectors.gather(values, pool), classes))
                .toList();
        Map<Long, Double> sums = new HashMap<>();
        Map<Long, Double> sizes = new HashMap<>();
        IntStream.range(0, filled.length)
                .forEach(k -> sums.merge(classOf(filled[k], drawn, cuts), filledWeights[k] * rest[k], Double::sum));
        long[] own =
                Arrays.stream(pool).mapToLong(row -> classOf(row, drawn, cuts)).toArray();
        IntStream.range(0, pool.length).forEach(k -> sizes.merge(own[k], poolWeights[k], Double::sum));
        // The mean that was taken out of z has a row's own share in it.
        double factor = filled.length / (filled.length - 1.0);
        return Vectors.tabulate(
                pool.length, k -> factor * sums.getOrDefault(own[k], 0.0) / sizes.getOrDefault(own[k], 0.0));
    }

    /** Where classes end: at every value if these are few, else at quantiles, with a tied one as a class by itself. */
    private static double[] cuts(double[] values, int classes) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        double[] distinct =
                Vectors.gather(sorted, Vectors.where(sorted.length, k -> k == 0 || sorted[k] > sorted[k - 1]));
        if (distinct.length <= Math.max(classes, sorted.length / ROWS_PER_LEVEL)) {
            return Arrays.copyOfRange(distinct, 1, distinct.length);
        }
        return IntStream.range(1, classes)
                .map(k -> (int) ((long) k * sorted.length / classes))
                .mapToObj(k -> sorted[k] == sorted[k - 1]
                        ? DoubleStream.of(sorted[k], Math.nextUp(sorted[k]))
                        : DoubleStream.of(sorted[k]))
                .flatMapToDouble(own -> own)
                .sorted()
                .toArray();
    }

    private static long classOf(int row, List<double[]> drawn, List<double[]> cuts) {
        long code = 0;
        for (int c = 0; c < drawn.size(); c++) {
            code = Hashes.mix(code, Vectors.countUpTo(cuts.get(c), drawn.get(c)[row]));
        }
        return code;
    }
}
