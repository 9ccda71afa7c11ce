package org.pgimpute.coverage;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.pgimpute.design.Sample;
import org.pgimpute.method.Samples;

/**
 * The simulated population and its two designs. With standard normal z, x = z + (an effect of the stratum), y = 5 + 2x
 * + e, and b is 1 with log-odds x − 0.5 + 0.4 e, where e has variance 4. A tenth of the variance of both z and e is shared within a PSU.
 */
final class Population {
    private static final int STRATA = 20;
    private static final int PSUS_PER_STRATUM = 3;
    private static final int ROWS_PER_PSU = 8;
    private static final double SHARED = 0.1;
    static final int ROWS = STRATA * PSUS_PER_STRATUM * ROWS_PER_PSU;

    /** A person: {@code other} is a second predictor, and the cell is a band of x. */
    record Unit(double x, double other, double e, double y, double b, int cell, boolean inDomain) {}

    /** A sample before any value goes missing. */
    record Drawn(Unit[] units, Sample sample) {}

    private Population() {}

    static double sigmoid(double logOdds) {
        return 1 / (1 + Math.exp(-logOdds));
    }

    static Unit[] independent(int count, SplittableRandom random) {
        return IntStream.range(0, count)
                .mapToObj(i -> unit(random.nextInt(STRATA), random.nextGaussian(), random.nextGaussian(), random))
                .toArray(Unit[]::new);
    }

    static Drawn equalWeights(SplittableRandom random) {
        return new Drawn(
                independent(ROWS, random),
                Samples.ofRows(IntStream.range(0, ROWS).mapToDouble(i -> 1).toArray()));
    }

    /**
     * Within a PSU, a person's chance of selection rises with the own part of e from 0.25 to 1, so the weights bear on
     * the outcome even given x. The chance is 0.625 on average in every PSU, so that a fixed take is unbiased.
     */
    static Drawn clustered(SplittableRandom random) {
        Unit[] units = new Unit[ROWS];
        double[] weights = new double[ROWS];
        int[] psuOfRow = IntStream.range(0, ROWS).map(row -> row / ROWS_PER_PSU).toArray();
        int[] stratumOfPsu = IntStream.range(0, STRATA * PSUS_PER_STRATUM)
                .map(psu -> psu / PSUS_PER_STRATUM)
                .toArray();
        for (int psu = 0, row = 0; psu < stratumOfPsu.length; psu++) {
            double sharedZ = random.nextGaussian();
            double sharedE = random.nextGaussian();
            while (row < (psu + 1) * ROWS_PER_PSU) {
                Unit unit = unit(stratumOfPsu[psu], sharedZ, sharedE, random);
                double chance = 0.25 + 0.75 * sigmoid(unit.e - 2 * Math.sqrt(SHARED) * sharedE);
                if (random.nextDouble() < chance) {
                    weights[row] = 1 / chance;
                    units[row++] = unit;
                }
            }
        }
        return new Drawn(units, Samples.of(weights, psuOfRow, stratumOfPsu));
    }

    private static Unit unit(int stratum, double sharedZ, double sharedE, SplittableRandom random) {
        double x = (stratum - (STRATA - 1) / 2.0) / STRATA + withShared(sharedZ, random);
        double e = 2 * withShared(sharedE, random);
        int cell = x < -0.5 ? 0 : x < 0.5 ? 1 : 2;
        return new Unit(
                x,
                random.nextGaussian(),
                e,
                5 + 2 * x + e,
                random.nextDouble() < sigmoid(x - 0.5 + 0.4 * e) ? 1 : 0,
                cell,
                random.nextDouble() < 0.3 + 0.1 * cell);
    }

    private static double withShared(double shared, SplittableRandom random) {
        return Math.sqrt(SHARED) * shared + Math.sqrt(1 - SHARED) * random.nextGaussian();
    }
}
