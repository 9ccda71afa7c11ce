package org.pgimpute.statistic;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.design.Scheme;

/** The statistics by name. A new statistic is one class and one line here. */
public final class Statistics {
    private record Entry(List<String> options, BiFunction<Options, List<String>, Statistic> factory) {}

    private static final Map<String, Entry> ALL = new LinkedHashMap<>();

    static {
        add("mean", (_options, _names) -> new Mean());
        add("total", (_options, _names) -> new Total());
        add("proportion", (_options, _names) -> new Proportion());
        add("ratio", (options, _names) -> new Ratio(options), "denominator");
        add("variance", (_options, _names) -> new PopulationVariance());
        add("quantile", (options, _names) -> new Quantile(options), "probabilities");
        add("linear", (_options, _names) -> new LinearRegression());
        add("logistic", (_options, _names) -> new LogisticRegression());
    }

    private Statistics() {}

    private static void add(String name, BiFunction<Options, List<String>, Statistic> factory, String... options) {
        ALL.put(name, new Entry(List.of(options), factory));
    }

    public static Statistic create(String name, Options options, List<String> predictors) {
        Entry entry = ALL.get(name);
        if (entry == null) {
            throw Refusal.unknown("statistic", name, ALL.keySet());
        }
        options.allow(Stream.of(entry.options, Analysis.OPTIONS, Scheme.OPTIONS)
                .flatMap(List::stream)
                .toList());
        Analysis.refit(options);
        options.flag("fractional", false);
        options.seed();
        Statistic statistic = entry.factory.apply(options, predictors);
        if (!predictors.isEmpty() && !statistic.takesPredictors()) {
            throw Refusal.argument(
                    "the statistic " + name + " takes no predictors", "Name domains in by, or use linear or logistic.");
        }
        return statistic;
    }
}
