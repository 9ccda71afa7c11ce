package org.pgimpute.design;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Vectors;

/**
 * The strata of a sample, and the units that are drawn in them: PSUs, or else rows.
 *
 * @param sizes the number of units in each stratum, n_h
 * @param labels each stratum's label; null for a sample without strata
 * @param unitName a unit's name in a note
 * @param corrections what multiplies each stratum's variance: 1 − f, and at a later stage the earlier fractions too
 * @param stages null unless the population is finite
 */
public record Strata(
        long[] sizes,
        List<@Nullable String> labels,
        int[] stratumOfUnit,
        IntFunction<String> unitName,
        double[] corrections,
        @Nullable Stages stages) {
    public Strata(long[] sizes, List<@Nullable String> labels, int[] stratumOfUnit, IntFunction<String> unitName) {
        this(sizes, labels, stratumOfUnit, unitName, Vectors.tabulate(sizes.length, h -> 1), null);
    }

    public static Strata of(int[] stratumOfUnit, List<@Nullable String> labels, IntFunction<String> unitName) {
        long[] sizes = new long[labels.size()];
        for (int stratum : stratumOfUnit) {
            sizes[stratum]++;
        }
        return new Strata(sizes, labels, stratumOfUnit, unitName);
    }

    Strata corrected(double[] factors, @Nullable Stages all) {
        return new Strata(sizes, labels, stratumOfUnit, unitName, factors, all);
    }

    public int count() {
        return sizes.length;
    }

    public long units() {
        return Arrays.stream(sizes).sum();
    }

    /** The sum of the units' values in each stratum. */
    public double[] sums(double[] values) {
        double[] sums = new double[count()];
        for (int unit = 0; unit < values.length; unit++) {
            sums[stratumOfUnit[unit]] += values[unit];
        }
        return sums;
    }

    /** √((1 − f) n_h/(n_h − 1)) (U − Ū_h) for each unit, which is 0 for a lonely one. */
    public double[] centred(double[] unitTotals) {
        double[] sums = sums(unitTotals);
        double[] means = Vectors.tabulate(sums.length, h -> sums[h] / sizes[h]);
        double[] scales = Vectors.tabulate(sums.length, h -> Math.sqrt(corrections[h] * inflation(h)));
        double[] centred = new double[unitTotals.length];
        for (int unit = 0; unit < centred.length; unit++) {
            centred[unit] = scales[stratumOfUnit[unit]] * (unitTotals[unit] - means[stratumOfUnit[unit]]);
        }
        return centred;
    }

    /** n_h/(n_h − 1), or 1 for a lonely unit. */
    public double inflation(int stratum) {
        return sizes[stratum] < 2 ? 1 : sizes[stratum] / (sizes[stratum] - 1.0);
    }

    /** Rao and Wu's factor for each unit: n_h − 1 of a stratum are drawn with replacement, and count n_h/(n_h − 1). */
    double[] drawUnits(UniformRandomProvider random) {
        double[] factors = new double[stratumOfUnit.length];
        int[][] units = Vectors.groups(stratumOfUnit, count());
        for (int h = 0; h < units.length; h++) {
            int[] drawn = new int[units[h].length];
            for (int draw = Math.max(1, drawn.length - 1); draw > 0; draw--) {
                drawn[random.nextInt(drawn.length)]++;
            }
            double inflation = inflation(h);
            for (int k = 0; k < drawn.length; k++) {
                factors[units[h][k]] = drawn[k] * inflation;
            }
        }
        return factors;
    }
}
