package org.pgimpute.testing;

import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Seeded surveys with 3 cells, 3 strata of 2 to 4 PSUs, 3 domains, gaps, zero weights and negative replicate weights.
 * Weights are whole and values are multiples of 1/64, so that an offset of 10⁹ or a cast to real changes no digit.
 */
public final class RandomSurvey {
    private RandomSurvey() {}

    public static List<SurveyRow> rows(long seed, int count, int predictors, int replicates) {
        Random random = new Random(seed);
        return IntStream.range(0, count)
                .mapToObj(i -> row(random, predictors, replicates))
                .toList();
    }

    private static SurveyRow row(Random random, int predictors, int replicates) {
        int cell = random.nextInt(3);
        int stratum = random.nextInt(3);
        int psu = random.nextInt(2 + stratum);
        double[] x = DoubleStream.generate(() -> rounded(2 + 3 * random.nextGaussian()))
                .limit(predictors)
                .toArray();
        double y = rounded(20 + 2 * cell + psu + DoubleStream.of(x).sum() / 2 + 4 * random.nextGaussian());
        double weight = random.nextInt(12) == 0 ? 0 : 5 + random.nextInt(40);
        double[] replicateWeights = DoubleStream.generate(() -> Math.rint((weight + 1) * random.nextDouble(-0.2, 2.2)))
                .limit(replicates)
                .toArray();
        return new SurveyRow(
                random.nextInt(10) < 2 + cell ? Double.NaN : y,
                x,
                "c" + cell,
                weight,
                replicateWeights,
                "s" + stratum,
                "p" + psu,
                random.nextInt(3));
    }

    private static double rounded(double value) {
        return Math.rint(value * 64) / 64;
    }
}
