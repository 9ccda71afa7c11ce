package org.pgimpute.cli;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.csv.Headings;
import org.pgimpute.cli.file.DataFile;
import org.pgimpute.cli.file.FilledFile;
import org.pgimpute.cli.file.TableColumn;
import org.pgimpute.cli.file.TableLoader;
import org.pgimpute.cli.output.Format;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.cli.server.ThrowawayServer;
import org.pgimpute.table.plan.Plan;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "run",
        description = {
            "Load, fill and estimate from a file of data, on a throwaway database.",
            "Column names may be given in any letter case."
        },
        footer = "%nExample: pgimpute run survey.csv --target income --method hot_deck --cells region --weight w")
final class RunCommand implements Action {
    @Parameters(paramLabel = "FILE", description = FileFlags.FORMATS)
    private Path input = Path.of("");

    @Mixin
    private FillFlags fill = new FillFlags();

    @Mixin
    private FillRuleFlags rules = new FillRuleFlags();

    @Mixin
    private PlanFlags planned = new PlanFlags();

    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    private DesignFlags design = new DesignFlags();

    @Mixin
    private StatisticFlags statistic = new StatisticFlags();

    @Mixin
    private WhereFlag where = new WhereFlag();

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
            description = "The predictors of the statistics linear, logistic and poisson.")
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
    private FileFlags reading = new FileFlags();

    @Mixin
    private EngineFlag engine = new EngineFlag();

    @Mixin
    private FormatFlag format = new FormatFlag();

    @Mixin
    private FailOnFlag failOn = new FailOnFlag();

    @Override
    public int run(Map<String, String> environment, Terminal terminal) throws SQLException, IOException {
        FilledFile filledFile = output == null ? null : new FilledFile(output, input);
        Options stored = planned.read(requireNonNull(command), "design", "fill", "rules");
        RunPlan plan = stored != null
                ? new RunPlan(
                        Plan.parse(stored),
                        design,
                        fill,
                        statistic,
                        variables,
                        regressors,
                        where.addTo(Options.parse(options)))
                : new RunPlan(
                        design,
                        fill,
                        statistic,
                        variables,
                        regressors,
                        where.addTo(rules.addTo(Options.parse(options), fill.isChained())));
        try (DataFile file = reading.open(
                input,
                plan::needsNumbers,
                name -> plan.fills().stream().anyMatch(step -> step.is("subset", name)),
                terminal)) {
            file.asText().ifPresentOrElse(plan::requireNumbers, () -> requireCategoricalInUse(plan));
            file.asText().ifPresent(plan::requireBooleanSubset);
            return analyse(file, plan, stored, filledFile, environment, terminal);
        }
    }

    /** {@code stored} is the plan of --plan. Returns the exit status. */
    private int analyse(
            DataFile file,
            RunPlan plan,
            @Nullable Options stored,
            @Nullable FilledFile filledFile,
            Map<String, String> environment,
            Terminal terminal)
            throws SQLException, IOException {
        String key = freeName(file);
        try (ThrowawayServer server = engine.startQuickly(environment);
                Host host = engine.open(server, terminal)) {
            new TableLoader(host.connection(), terminal).load(file, RunPlan.TABLE, key);
            planned.loadTables(host.connection(), terminal);
            if (stored == null) {
                host.call("set_design", plan.design());
            }
            List<JsonObject> filled = stored == null
                    ? host.callEach(fill.function(), plan.fills())
                    : host.call(
                            "apply",
                            Options.none()
                                    .with("plan", stored.with("cubes", null))
                                    .with("source", RunPlan.TABLE)
                                    .with("view", RunPlan.VIEW));
            filled.forEach(row -> terminal.note(describe(new Options(row))));
            Format.printNotes(filled, terminal);
            // First, so that a statistic that does not suit a filled column still leaves the file.
            if (filledFile != null) {
                filledFile.write(host.connection(), RunPlan.VIEW, key, file, plan.targets());
                terminal.note("Wrote " + output
                        + (plan.imputesSeveralTimes() ? ", with the first of the imputations only." : "."));
            }
            List<JsonObject> estimates = host.callEach("estimate", plan.estimates());
            format.print(estimates, terminal);
            return failOn.status(
                    Stream.concat(filled.stream(), estimates.stream()).toList(), terminal);
        }
    }

    /** A misspelt name would leave the column that was meant a number. For a CSV file, the plan checks this itself. */
    private void requireCategoricalInUse(RunPlan plan) {
        for (String heading : fill.categorical()) {
            String name = Headings.columnName(heading);
            if (Stream.concat(plan.fills().stream(), plan.estimates().stream())
                    .noneMatch(call -> call.texts("categorical").contains(name))) {
                throw Refusal.argument(
                        "--categorical names " + Refusal.quote(name) + ", which no model uses",
                        "Add it to --predictors, or correct its spelling.");
            }
        }
    }

    private static String describe(Options step) {
        String method = step.required("method");
        String target = step.required("target");
        return switch (method) {
            case "derive" -> "Derived " + target + ".";
            case "linear", "raking", "logit" -> "Calibrated " + target + " by the method " + method + ".";
            default ->
                "Filled " + step.toJson().get("n_imputed") + " of "
                        + step.toJson().get("n") + " values of " + target + " by " + method + ".";
        };
    }

    private static String freeName(DataFile file) {
        List<String> taken = file.columns().stream().map(TableColumn::name).toList();
        return Stream.iterate("_row", name -> name + "_")
                .filter(name -> !taken.contains(name))
                .findFirst()
                .orElseThrow();
    }
}
