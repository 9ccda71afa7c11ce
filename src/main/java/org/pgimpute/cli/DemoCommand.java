package org.pgimpute.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.cli.demo.DemoSurvey;
import org.pgimpute.cli.demo.IntervalChart;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.cli.server.ThrowawayServer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "demo", description = "Show the whole job on a generated survey whose true values are known.")
final class DemoCommand implements Action {
    @Option(names = "--seed", paramLabel = "N", description = "Draws another sample. Default: 1.")
    private long seed = 1;

    @Mixin
    private EngineFlag engine = new EngineFlag();

    @Override
    public int run(Map<String, String> environment, Terminal terminal) throws SQLException, IOException {
        try (ThrowawayServer server = ThrowawayServer.start(environment, Map.of());
                Host host = engine.open(server, terminal)) {
            show(host, new DemoSurvey(seed), terminal.out());
        }
        return 0;
    }

    private static void show(Host host, DemoSurvey survey, PrintWriter out) throws SQLException {
        survey.create(host.connection(), "survey");
        out.printf(
                Locale.ROOT,
                "A sample of %,d people from %,d, in %d strata of two clusters, with %d replicate weights.%n"
                        + "The older and the better educated more often keep their income to themselves.%n%n",
                DemoSurvey.ROWS,
                DemoSurvey.POPULATION,
                DemoSurvey.STRATA,
                DemoSurvey.REPLICATES);
        call(host, out, "set_design", "source", "survey", "weight", "weight", "replicates", "rw", "variance", "brr");
        JsonObject filled = call(
                        host,
                        out,
                        "fill",
                        "source",
                        "survey",
                        "target",
                        "income",
                        "method",
                        "regression",
                        "predictors",
                        List.of("age", "education", "region"))
                .get(0);
        JsonObject respondents = call(
                        host, out, "estimate", "relation", "survey", "statistic", "mean", "variable", "income")
                .get(0);
        JsonObject imputed = call(
                        host, out, "estimate", "relation", "survey_imputed", "statistic", "mean", "variable", "income")
                .get(0);
        List<JsonObject> regions = call(
                host,
                out,
                "estimate",
                "relation",
                "survey_imputed",
                "statistic",
                "mean",
                "variable",
                "income",
                "by",
                List.of("region"));

        out.printf(
                "%nMean income, with 95%% intervals; %s of %s values were filled. | is the true value.%n%n",
                filled.get("n_imputed"), filled.get("n"));
        IntervalChart whole = new IntervalChart();
        double truth = survey.trueMean("income");
        whole.add("respondents only", truth, respondents, "std_error");
        whole.add("filled, naive", truth, imputed, "naive_std_error");
        whole.add("filled, honest", truth, imputed, "std_error");
        whole.lines().forEach(out::println);

        out.printf("%nBy region, honest:%n%n");
        IntervalChart byRegion = new IntervalChart();
        for (JsonObject row : regions) {
            String region = row.getAsJsonObject("domain").get("region").getAsString();
            byRegion.add(region, survey.trueMean("income", region), row, "std_error");
        }
        byRegion.lines().forEach(out::println);

        out.printf(
                Locale.ROOT,
                "%nThe naive standard error treats filled values as observed, and is %.0f%% of the honest one here.%n"
                        + "An honest interval still misses in one sample of twenty; --seed draws another. The engine ran in %s.%n",
                100
                        * imputed.get("naive_std_error").getAsDouble()
                        / imputed.get("std_error").getAsDouble(),
                host.inServer() ? "PL/Java" : "the client");
    }

    /** Prints the call as SQL and makes it. The arguments before the first optional one go without their names. */
    private static List<JsonObject> call(Host host, PrintWriter out, String function, Object... namesAndValues)
            throws SQLException {
        boolean design = function.equals("set_design");
        List<String> arguments = new ArrayList<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            Object value = namesAndValues[i + 1];
            String literal = value instanceof List<?> list
                    ? list.stream().map(String::valueOf).collect(Collectors.joining(",", "'{", "}'"))
                    : "'" + value + "'";
            arguments.add(arguments.size() < (design ? 1 : 3) ? literal : namesAndValues[i] + " => " + literal);
        }
        out.println((design ? "  SELECT" : "  SELECT * FROM") + " impute." + function + "("
                + String.join(", ", arguments) + ");");
        out.flush();
        return host.call(function, new Options(Json.object(namesAndValues)));
    }
}
