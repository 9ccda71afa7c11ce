package org.pgimpute.coverage;

import static org.pgimpute.coverage.Scenario.Mode.CHAINED;
import static org.pgimpute.coverage.Scenario.Mode.COMPLETE;
import static org.pgimpute.coverage.Scenario.Mode.IMPROPER;
import static org.pgimpute.coverage.Scenario.Mode.PROPER;
import static org.pgimpute.coverage.Scenario.Mode.SINGLE;
import static org.pgimpute.coverage.Target.MEAN;
import static org.pgimpute.coverage.Target.MEDIAN;
import static org.pgimpute.coverage.Target.SHARE;
import static org.pgimpute.coverage.Target.VARIANCE;
import static org.pgimpute.coverage.Target.X_ON_Y;
import static org.pgimpute.coverage.Target.Y_ON_X;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgimpute.coverage.Scenario.Outcome;
import org.pgimpute.method.Recipe;

/** Prints the tables of docs/coverage.md. The arguments are the number of samples, and words that pick rows. */
public final class CoverageStudy {
    private static final String ADJUST = "{'adjust': true}";
    private static final String STOCHASTIC = "stochastic_regression";

    static final List<Scenario> MEANS = List.of(
            Scenario.of(COMPLETE, MEAN, "mean", "{}"),
            Scenario.of(SINGLE, MEAN, "cell_mean", "{}"),
            Scenario.of(SINGLE, MEAN, "regression", "{}"),
            Scenario.of(SINGLE, MEAN, "regression", "{'ridge': 'cv'}"),
            Scenario.of(SINGLE, MEAN, "regression", "{'lasso': 'cv'}"),
            Scenario.of(SINGLE, MEAN, STOCHASTIC, "{}"),
            Scenario.of(SINGLE, MEAN, STOCHASTIC, "{'residuals': 'normal'}"),
            Scenario.of(SINGLE, MEAN, STOCHASTIC, "{'residuals': 'without_replacement'}"),
            Scenario.of(SINGLE, MEAN, STOCHASTIC, "{'residuals': 'balanced'}"),
            Scenario.of(SINGLE, MEAN, "hot_deck", "{}"),
            Scenario.of(SINGLE, MEAN, "hot_deck", "{'replacement': false}"),
            Scenario.of(SINGLE, MEAN, "nearest", "{}"),
            Scenario.of(SINGLE, MEAN, "nearest", ADJUST),
            Scenario.of(SINGLE, MEAN, "nearest", "{'donors': 10}"),
            Scenario.of(SINGLE, MEAN, "pmm", "{}"),
            Scenario.of(SINGLE, MEAN, "pmm", ADJUST),
            Scenario.of(SINGLE, MEAN, "kernel", "{}"),
            Scenario.of(SINGLE, SHARE, "logistic", "{}"),
            Scenario.of(SINGLE, SHARE, "nonignorable", "{}"),
            Scenario.of(SINGLE, MEAN, "hot_deck", "{}").under("jackknife"),
            Scenario.of(SINGLE, MEAN, "cell_mean", "{}").under("bootstrap"));

    static final List<Scenario> MULTIPLE = List.of(
            Scenario.of(PROPER, MEAN, STOCHASTIC, "{}"),
            Scenario.of(PROPER, MEAN, "hot_deck", "{}"),
            Scenario.of(PROPER, MEAN, "pmm", "{}"),
            Scenario.of(PROPER, MEAN, "pmm", "{'donors': 20}"),
            Scenario.of(PROPER, MEAN, "pmm", "{'donors': 20, 'adjust': true}"),
            Scenario.of(PROPER, SHARE, "logistic", "{}"),
            Scenario.of(IMPROPER, MEAN, STOCHASTIC, "{}"),
            Scenario.of(IMPROPER, MEAN, "hot_deck", "{}"),
            Scenario.of(CHAINED, MEAN, "pmm", "{}"),
            Scenario.of(CHAINED, MEAN, STOCHASTIC, "{}"),
            Scenario.of(CHAINED, SHARE, "logistic", "{}"),
            Scenario.of(CHAINED, Y_ON_X, "pmm", "{}"));

    static final List<Scenario> STATISTICS = Stream.of(VARIANCE, MEDIAN, Y_ON_X, X_ON_Y)
            .flatMap(target -> Stream.of(
                    Scenario.of(COMPLETE, target, "mean", "{}"),
                    Scenario.of(SINGLE, target, "regression", "{}").fractional(),
                    Scenario.of(SINGLE, target, STOCHASTIC, "{}"),
                    Scenario.of(SINGLE, target, "pmm", "{}")))
            .toList();

    private static final List<Recipe> BEYOND_DONORS = List.of(
            Recipe.of("regression"),
            Recipe.of(STOCHASTIC),
            Recipe.of("nearest"),
            Recipe.of("nearest", ADJUST),
            Recipe.of("pmm"),
            Recipe.of("pmm", ADJUST),
            Recipe.of("kernel"));

    private CoverageStudy() {}

    public static void main(String[] arguments) {
        int samples = arguments.length == 0 ? 2000 : Integer.parseInt(arguments[0]);
        String words = arguments.length < 2 ? "" : arguments[1];
        print("Means after single imputation", MEANS, samples, words);
        print("Multiple imputation", MULTIPLE, samples, words);
        print("Other statistics", STATISTICS, samples, words);
        System.out.println("## Rows beyond the donors\n\n| Fill | Coverage (naive) | Bias | SE ratio | Noted |");
        System.out.println("| --- | --- | --- | --- | --- |");
        for (Recipe recipe : BEYOND_DONORS) {
            if (label(recipe).contains(words)) {
                BeyondDonors run = BeyondDonors.run(recipe, samples);
                printRow(label(recipe), cell(run.tally()), accuracy(run.tally()), percent(run.noted(), samples));
            }
        }
    }

    private static void print(String title, List<Scenario> scenarios, int samples, String words) {
        System.out.println("## " + title + "\n");
        System.out.println(
                "| Fill | Of | Equal weights | its domain | Clusters | their domain | Bias | SE ratio | Noted |");
        System.out.println("| --- ".repeat(9) + "|");
        for (Scenario scenario : scenarios) {
            if (label(scenario).contains(words)) {
                Outcome equal = scenario.run(false, samples);
                Outcome clustered = scenario.run(true, samples);
                int refused = equal.refused() + clustered.refused();
                printRow(
                        label(scenario) + (refused == 0 ? "" : " (" + refused + " samples refused)"),
                        scenario.target().name().toLowerCase(Locale.ROOT).replace('_', ' '),
                        cell(equal.whole()),
                        cell(equal.domain()),
                        cell(clustered.whole()),
                        cell(clustered.domain()),
                        accuracy(clustered.whole()),
                        percent(clustered.noted(), samples));
            }
        }
        System.out.println();
    }

    private static void printRow(String... cells) {
        System.out.println("| " + String.join(" | ", cells) + " |");
    }

    private static String label(Scenario scenario) {
        if (scenario.mode() == COMPLETE) {
            return "no gaps";
        }
        String variance = scenario.question().variance();
        return (scenario.mode() == SINGLE ? "" : scenario.mode().name().toLowerCase(Locale.ROOT) + " ")
                + label(scenario.recipe())
                + (scenario.question().options().has("fractional") ? ", fractional" : "")
                + (variance.equals("linearized") ? "" : ", " + variance);
    }

    private static String label(Recipe recipe) {
        return recipe.method()
                + recipe.options().toJson().entrySet().stream()
                        .map(option ->
                                ", " + option.getKey() + " " + option.getValue().getAsString())
                        .collect(Collectors.joining());
    }

    /** A coverage outside 93 to 97% is in bold. */
    private static String cell(Tally tally) {
        String mark = tally.coverage() < 93 || tally.coverage() > 97 ? "**" : "";
        return String.format(Locale.ROOT, "%s%.1f%s (%.0f)", mark, tally.coverage(), mark, tally.naiveCoverage());
    }

    private static String accuracy(Tally tally) {
        return String.format(Locale.ROOT, "%+.2f | %.2f", tally.bias(), tally.errorRatio());
    }

    private static String percent(int count, int samples) {
        return Math.round(100.0 * count / samples) + "%";
    }
}
