package org.pgimpute.design;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The strata of a sample, and the units that are drawn in them: PSUs, or else rows.
 *
 * @param sizes the number of units in each stratum, n_h
 * @param labels each stratum's label; null for a sample without strata
 */
public record Strata(long[] sizes, List<@Nullable String> labels) {
    public static Strata of(int[] stratumOfUnit, List<@Nullable String> labels) {
        long[] sizes = new long[labels.size()];
        for (int stratum : stratumOfUnit) {
            sizes[stratum]++;
        }
        return new Strata(sizes, labels);
    }

    public int count() {
        return sizes.length;
    }

    public long units() {
        return Arrays.stream(sizes).sum();
    }

    /** The sum of the units' values in each stratum. */
    public double[] sums(double[] values, int[] stratumOfUnit) {
        double[] sums = new double[count()];
        for (int unit = 0; unit < values.length; unit++) {
            sums[stratumOfUnit[unit]] += values[unit];
        }
        return sums;
    }

    /** n_h/(n_h − 1), or 1 for a lonely unit. */
    public double inflation(int stratum) {
        return sizes[stratum] < 2 ? 1 : sizes[stratum] / (sizes[stratum] - 1.0);
    }
}
