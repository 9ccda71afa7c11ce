package org.pgimpute.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgimpute.cli.demo.DemoSurvey;
import org.pgimpute.cli.demo.IntervalChart;
import org.pgimpute.cli.demo.Transcript;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.cli.server.ThrowawayServer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "demo", description = "Show the whole job on a generated survey whose true values are known.")
final class DemoCommand implements Action {
    private static final String VIEW = "survey_calibrated_imputed";

    /** The share of income that is kept after tax, and the yearly cost of each weekly hour of work. */
    private static final double KEPT = 0.75;

    private static final int COST = 120;

    @Option(names = "--seed", paramLabel = "N", description = "Draws another sample. Default: 1.")
    private long seed = 1;

    @Mixin
    private EngineFlag engine = new EngineFlag();

    @Override
    public int run(Map<String, String> environment, Terminal terminal) throws SQLException, IOException {
        try (ThrowawayServer server = engine.startInstalled(environment);
                Host host = engine.open(server, terminal)) {
            show(host, new DemoSurvey(seed), terminal.out());
        }
        return 0;
    }

    private static void show(Host host, DemoSurvey survey, PrintWriter out) throws SQLException {
        survey.create(host.connection(), "survey");
        survey.createTotals(host.connection(), "census");
        Transcript demo = new Transcript(host::call, out);
        demo.say(
                "A sample of %,d people from %,d, in %d strata of two clusters, with %d%n"
                        + "replicate weights. The older and the better educated more often keep their%nincome to themselves.",
                DemoSurvey.ROWS, DemoSurvey.POPULATION, DemoSurvey.STRATA, DemoSurvey.REPLICATES);
        makeChain(demo);

        demo.say("5. Estimate. Every replicate repeats steps 1 to 4.");
        JsonObject hoursGiven = mean(demo, "survey", "hours");
        JsonObject incomeGiven = mean(demo, "survey", "income");
        JsonObject hours = mean(demo, VIEW, "hours");
        JsonObject income = mean(demo, VIEW, "income");
        JsonObject takeHome = mean(demo, VIEW, "take_home");

        demo.say("Means with 95%% intervals: o is the estimate, and | the true value.");
        draw(out, "hours", survey.trueMean("hours"), hoursGiven, hours);
        draw(out, "income", survey.trueMean("income"), incomeGiven, income);
        draw(out, "take_home", KEPT * survey.trueMean("income") - COST * survey.trueMean("hours"), null, takeHome);

        demo.say(
                "The naive standard error treats filled values as observed. For income it is%n%.0f%% of the honest one here. An honest interval still misses in one sample of%ntwenty; --seed draws another. The engine ran in %s.",
                100
                        * income.get("naive_std_error").getAsDouble()
                        / income.get("std_error").getAsDouble(),
                host.inServer() ? "PL/Java" : "the client");
    }

    private static void makeChain(Transcript demo) throws SQLException {
        demo.say("1. Calibrate the weights to each region's known population, age and education.");
        demo.call("set_design", 1, "source", "survey", "weight", "weight", "replicates", "rw", "variance", "brr");
        demo.call("calibrate", 2, "source", "survey", "totals", List.of("census"));
        demo.say("2. Fill the hours worked.");
        demo.call(
                "fill",
                3,
                "source",
                "survey_calibrated",
                "target",
                "hours",
                "method",
                "regression",
                "predictors",
                List.of("age", "education", "region"));
        demo.say("3. Fill income from the hours, observed or filled.");
        demo.call(
                "fill",
                3,
                "source",
                VIEW,
                "target",
                "income",
                "method",
                "regression",
                "predictors",
                List.of("hours", "age", "education", "region"));
        demo.say("4. Derive from both what is left after tax and the cost of going to work.");
        demo.call(
                "derive",
                3,
                "view",
                VIEW,
                "name",
                "take_home",
                "expression",
                KEPT + " * income - " + COST + " * hours");
    }

    private static void draw(
            PrintWriter out, String variable, double truth, @Nullable JsonObject respondents, JsonObject filled) {
        IntervalChart chart = new IntervalChart();
        if (respondents != null) {
            chart.add("respondents only", truth, respondents, "std_error");
        }
        chart.add("filled, naive", truth, filled, "naive_std_error");
        chart.add("filled, honest", truth, filled, "std_error");
        out.println();
        chart.lines(variable + ", "
                        + Math.round(100
                                * filled.get("n_imputed").getAsDouble()
                                / filled.get("n").getAsDouble()) + "% filled")
                .forEach(out::println);
    }

    private static JsonObject mean(Transcript demo, String relation, String variable) throws SQLException {
        return demo.call("estimate", 3, "relation", relation, "statistic", "mean", "variable", variable)
                .get(0);
    }
}
