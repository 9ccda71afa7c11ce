package org.pgimpute.coverage;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import org.pgimpute.coverage.Population.Unit;
import org.pgimpute.statistic.Question;

/** What is estimated. Its true value is counted in a population of a million, by code of its own. */
enum Target {
    MEAN(Question.MEAN, units -> mean(units, Unit::y)),
    SHARE(Question.MEAN, units -> mean(units, Unit::b)),
    VARIANCE(Question.of("variance", "y"), units -> covariance(units, Unit::y, Unit::y)),
    MEDIAN(
            Question.of("quantile", "0.5"),
            units -> Arrays.stream(units).mapToDouble(Unit::y).sorted().toArray()[units.length / 2]),
    Y_ON_X(
            Question.of("linear", "x1"),
            units -> covariance(units, Unit::x, Unit::y) / covariance(units, Unit::x, Unit::x)),
    X_ON_Y(
            Question.of("linear", "x1"),
            units -> covariance(units, Unit::x, Unit::y) / covariance(units, Unit::y, Unit::y));

    private static final Map<Target, List<Double>> TRUTHS = new EnumMap<>(Target.class);

    @SuppressWarnings("ImmutableEnumChecker")
    final Question question;

    @SuppressWarnings("ImmutableEnumChecker")
    private final ToDoubleFunction<Unit[]> inPopulation;

    Target(Question question, ToDoubleFunction<Unit[]> inPopulation) {
        this.question = question;
        this.inPopulation = inPopulation;
    }

    /** The value in the whole population, then in the domain. */
    List<Double> truths() {
        if (TRUTHS.isEmpty()) {
            Unit[] all = Population.independent(1_000_000, new SplittableRandom(0));
            Unit[] domain = Arrays.stream(all).filter(Unit::inDomain).toArray(Unit[]::new);
            for (Target target : values()) {
                TRUTHS.put(
                        target,
                        List.of(target.inPopulation.applyAsDouble(all), target.inPopulation.applyAsDouble(domain)));
            }
        }
        return TRUTHS.get(this);
    }

    private static double mean(Unit[] units, ToDoubleFunction<Unit> value) {
        return Arrays.stream(units).mapToDouble(value).average().orElseThrow();
    }

    private static double covariance(Unit[] units, ToDoubleFunction<Unit> a, ToDoubleFunction<Unit> b) {
        return mean(units, unit -> a.applyAsDouble(unit) * b.applyAsDouble(unit)) - mean(units, a) * mean(units, b);
    }
}
