package org.pgimpute.design;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Json;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;

/**
 * What sampling without replacement adds to the first stage: V₁ = Σ_h [(1 − f_h) n_h/(n_h − 1) Σ (U − Ū_h)² + f_h Σ V₁(the
 * next stage in each PSU)] (Särndal, Swensson and Wretman 1992).
 *
 * @param later the stages after the first, each with the fractions of the earlier ones in its corrections
 * @param fractions for each row, the product of its sampling fractions
 * @param counted the units that count for degrees of freedom: in a stratum that is taken whole, those of the next stage
 * @param census the strata that are taken whole and have no next stage
 */
public record Stages(List<Stage> later, double[] fractions, Stage counted, boolean[] census) {
    /** The units of one stage in their strata, which after the first lie within the units of the stage before. */
    public record Stage(int[] unitOfRow, Strata strata) {
        double[] unitTotals(double[] weights, double[] z) {
            double[] totals = new double[strata.stratumOfUnit().length];
            for (int i = 0; i < z.length; i++) {
                totals[unitOfRow[i]] += weights[i] * z[i];
            }
            return totals;
        }

        int stratumOf(int row) {
            return strata.stratumOfUnit()[unitOfRow[row]];
        }
    }

    /** A stage with its column fpc, whose values are null if it has none. */
    public record Sampled(Stage stage, double @Nullable [] fpc, String column) {}

    /** The strata of the first stage, corrected, and with all stages attached. */
    public static Strata combine(List<Sampled> sampled) {
        double[] fractions = Vectors.tabulate(sampled.get(0).stage.unitOfRow.length, row -> 1);
        List<Stage> stages = new ArrayList<>();
        for (Sampled one : sampled) {
            double[] own = fractions(one);
            double[] corrections = new double[own.length];
            for (int row = 0; row < fractions.length; row++) {
                int h = one.stage.stratumOf(row);
                corrections[h] = fractions[row] * (1 - own[h]);
                fractions[row] *= own[h];
            }
            stages.add(new Stage(one.stage.unitOfRow, one.stage.strata.corrected(corrections, null)));
        }
        Strata first = stages.get(0).strata;
        boolean[] census = new boolean[first.count()];
        IntStream.range(0, census.length).forEach(h -> census[h] = stages.size() == 1 && first.corrections()[h] == 0);
        return first.corrected(
                first.corrections(), new Stages(stages.subList(1, stages.size()), fractions, counted(stages), census));
    }

    /** f for each stratum: n_h over the population's units or, if no value exceeds 1, the value itself. */
    private static double[] fractions(Sampled sampled) {
        Strata strata = sampled.stage.strata;
        double[] fpc = sampled.fpc;
        if (fpc == null) {
            return new double[strata.count()];
        }
        double[] values = Vectors.tabulate(strata.count(), h -> Double.NaN);
        for (int row = 0; row < fpc.length; row++) {
            int h = sampled.stage.stratumOf(row);
            if (Math.abs(values[h] - fpc[row]) > 1e-9 * Math.abs(fpc[row])) {
                throw refusal(
                        sampled,
                        h,
                        "is both " + Json.brief(values[h]) + " and " + Json.brief(fpc[row]),
                        "Give all its rows the same value.");
            }
            values[h] = fpc[row];
        }
        boolean areCounts = Arrays.stream(values).anyMatch(value -> value > 1);
        return Vectors.tabulate(values.length, h -> {
            long drawn = strata.sizes()[h];
            if (areCounts ? values[h] < drawn * (1 - 1e-9) : values[h] < 0) {
                throw refusal(
                        sampled,
                        h,
                        "is " + Json.brief(values[h])
                                + (areCounts ? ", less than the " + drawn + " units sampled" : ", which is negative"),
                        "Give every stratum the number of units in its population, or every stratum its sampling fraction.");
            }
            double fraction = areCounts ? drawn / values[h] : values[h];
            return fraction > 1 - 1e-9 ? 1 : fraction;
        });
    }

    private static Refusal refusal(Sampled sampled, int stratum, String fault, String remedy) {
        String label = sampled.stage.strata.labels().get(stratum);
        return Refusal.data("fpc " + sampled.column + " " + fault, remedy)
                .within(label == null ? "the sample" : "stratum " + Refusal.quote(label));
    }

    private static Stage counted(List<Stage> stages) {
        Stage first = stages.get(0);
        if (stages.size() == 1) {
            return first;
        }
        Map<Integer, Integer> numbers = new HashMap<>();
        IntArrayList stratumOfUnit = new IntArrayList();
        int[] unitOfRow = IntStream.range(0, first.unitOfRow.length)
                .map(row -> numbers.computeIfAbsent(
                        first.strata.corrections()[first.stratumOf(row)] == 0
                                ? -1 - stages.get(1).unitOfRow[row]
                                : first.unitOfRow[row],
                        _unit -> {
                            stratumOfUnit.add(first.stratumOf(row));
                            return stratumOfUnit.size() - 1;
                        }))
                .toArray();
        return new Stage(
                unitOfRow, Strata.of(stratumOfUnit.toIntArray(), first.strata.labels(), first.strata.unitName()));
    }

    /** Adds to each row's factor the normal noise of the later stages, and an own part of variance f. */
    void addNoise(double[] factors, ContinuousSampler normal) {
        for (Stage stage : later) {
            double[] noise = stage.strata.centred(
                    Vectors.tabulate(stage.strata.stratumOfUnit().length, unit -> normal.sample()));
            Vectors.add(factors, 1, Vectors.gather(noise, stage.unitOfRow));
        }
        Vectors.add(factors, 1, Vectors.map(fractions, fraction -> Math.sqrt(fraction) * normal.sample()));
    }
}
