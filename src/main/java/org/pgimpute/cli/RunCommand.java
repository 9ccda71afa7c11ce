package org.pgimpute.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.csv.Column;
import org.pgimpute.cli.csv.CsvFile;
import org.pgimpute.cli.csv.FilledFile;
import org.pgimpute.cli.csv.TableLoader;
import org.pgimpute.cli.output.Format;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.cli.server.ThrowawayServer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "run",
        description = {
            "Load, fill and estimate from a CSV file, on a throwaway database.",
            "Column names may be given in any letter case."
        },
        footer = "%nExample: pgimpute run survey.csv --target income --method hot_deck --cells region --weight w")
final class RunCommand implements Action {
    private static final String TABLE = "survey";
    private static final String VIEW = "survey_imputed";
    private static final Set<String> DESIGN_OPTIONS = Set.of("factors", "center", "df", "lonely_psu");
    private static final Set<String> ESTIMATE_OPTIONS =
            Set.of("denominator", "probabilities", "refit", "fractional", "replicate_count", "seed");

    @Parameters(paramLabel = "FILE", description = "A delimited text file with a header.")
    private Path input = Path.of("");

    @Mixin
    private FillFlags fill = new FillFlags();

    @Mixin
    private DesignFlags design = new DesignFlags();

    @Mixin
    private StatisticFlags statistic = new StatisticFlags();

    @Option(
            names = "--variable",
            split = ",",
            paramLabel = "COLUMN",
            description = "The columns to estimate from. Default: the targets.")
    private List<String> variables = new ArrayList<>();

    @Option(
            names = "--regressors",
            split = ",",
            paramLabel = "COLUMN",
            description = "The predictors of the statistics linear and logistic.")
    private List<String> regressors = new ArrayList<>();

    @Option(
            names = "--options",
            paramLabel = "JSON",
            description = "Options of the design, the method and the statistic, in one object.")
    private String options = "{}";

    @Option(
            names = "--output",
            paramLabel = "FILE",
            description = "Write the filled file here, with a flag for each target.")
    private @Nullable Path output;

    @Mixin
    private CsvFlags csv = new CsvFlags();

    @Mixin
    private EngineFlag engine = new EngineFlag();

    @Mixin
    private FormatFlag format = new FormatFlag();

    @Override
    public int run(Map<String, String> environment, Terminal terminal) throws SQLException, IOException {
        FilledFile filledFile = output == null ? null : new FilledFile(output, input);
        Options all = Options.parse(options);
        Options sampling =
                design.arguments(TABLE, CsvFile::columnName).with("options", only(all, DESIGN_OPTIONS::contains));
        List<Options> fills = fill.calls(
                TABLE,
                VIEW,
                only(all, key -> !DESIGN_OPTIONS.contains(key) && !ESTIMATE_OPTIONS.contains(key)),
                CsvFile::columnName);
        List<String> targets = fills.stream()
                .flatMap(call -> call.texts(call.has("target") ? "target" : "targets").stream())
                .toList();
        List<Options> estimates = estimates(fills.get(0), targets, only(all, ESTIMATE_OPTIONS::contains));
        if (!sampling.has("replicates")) {
            // The jackknife and the bootstrap that are made from a design are choices of the estimate.
            String variance = sampling.text("variance");
            estimates = estimates.stream()
                    .map(call -> call.with("variance", variance))
                    .toList();
            sampling = sampling.with("variance", null);
        }
        List<String> categorical = fills.get(0).texts("categorical");
        fills = fills.stream().map(RunCommand::withOwnCategorical).toList();
        CsvFile file = csv.inspect(input, terminal);
        requireNumbers(
                file,
                Stream.of(List.of(sampling), fills, estimates)
                        .flatMap(List::stream)
                        .toList(),
                categorical);
        String key = freeName(file);
        try (ThrowawayServer server = ThrowawayServer.start(environment, Map.of());
                Host host = engine.open(server, terminal)) {
            new TableLoader(host.connection(), terminal).load(file, TABLE, key);
            host.call("set_design", sampling);
            List<JsonObject> filled = host.callEach(fill.function(), fills);
            filled.forEach(row -> terminal.note("Filled " + row.get("n_imputed") + " of " + row.get("n") + " values of "
                    + row.get("target").getAsString() + " by "
                    + row.get("method").getAsString() + "."));
            Format.printNotes(filled, terminal);
            // First, so that a statistic that does not suit a filled column still leaves the file.
            if (filledFile != null) {
                filledFile.write(host.connection(), VIEW, key, file, targets);
                terminal.note("Wrote " + output + ".");
            }
            format.print(host.callEach("estimate", estimates), terminal);
        }
        return 0;
    }

    private List<Options> estimates(Options firstFill, List<String> targets, Options options) {
        String denominator = options.text("denominator");
        Options shared = withOwnCategorical(statistic
                .arguments(VIEW, CsvFile::columnName)
                .with("subset", firstFill.text("subset"))
                .with("predictors", regressors.stream().map(CsvFile::columnName).toList())
                .with("categorical", firstFill.texts("categorical"))
                .with(
                        "options",
                        options.with("denominator", denominator == null ? null : CsvFile.columnName(denominator))));
        return (variables.isEmpty() ? targets : variables)
                .stream()
                        .map(variable -> shared.with("variable", CsvFile.columnName(variable)))
                        .toList();
    }

    /** One --categorical serves the fill and the statistic; each gets the names that it uses. */
    private static Options withOwnCategorical(Options call) {
        return call.with(
                "categorical",
                call.texts("categorical").stream()
                        .filter(modelled(call)::contains)
                        .toList());
    }

    private static List<String> modelled(Options call) {
        return Stream.of("weight", "target", "targets", "predictors", "variable")
                .flatMap(key -> call.texts(key).stream())
                .toList();
    }

    /** One stray word would otherwise turn a numeric predictor into hundreds of categories, and change the answer. */
    private static void requireNumbers(CsvFile file, List<Options> calls, List<String> categorical) {
        List<String> used =
                calls.stream().flatMap(call -> modelled(call).stream()).toList();
        for (String name : categorical) {
            if (!used.contains(name)) {
                throw Refusal.argument(
                        "--categorical names " + Refusal.quote(name) + ", which no model uses",
                        "Add it to --predictors, or correct its spelling.");
            }
        }
        for (Column column : file.columns()) {
            if (used.contains(column.name())
                    && !categorical.contains(column.name())
                    && column.obstacle().isPresent()) {
                throw Refusal.data(
                        "column " + Refusal.quote(column.name()) + " holds numbers, but also "
                                + column.obstacle().get(),
                        "Correct the value, list it in --missing, or make the column categories with --text.");
            }
        }
    }

    private static Options only(Options all, Predicate<String> wanted) {
        JsonObject kept = all.toJson();
        kept.keySet().removeIf(wanted.negate());
        return new Options(kept);
    }

    private static String freeName(CsvFile file) {
        List<String> taken = file.columns().stream().map(Column::name).toList();
        return Stream.iterate("_row", name -> name + "_")
                .filter(name -> !taken.contains(name))
                .findFirst()
                .orElseThrow();
    }
}
