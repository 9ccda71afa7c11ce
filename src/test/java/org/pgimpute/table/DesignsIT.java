package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;

import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.pgimpute.base.Json;
import org.pgimpute.table.Caller.Host;
import org.pgimpute.testing.Oracle;
import org.pgimpute.testing.OracleDesign;
import org.pgimpute.testing.RandomSurvey;
import org.pgimpute.testing.SurveyRow;

/** Estimates under every design, against the brute-force oracle. */
class DesignsIT {
    private static final List<SurveyRow> ROWS = RandomSurvey.rows(3, 150, 2, 6);

    private enum Plan {
        NONE,
        WEIGHTS("weight", "w"),
        STRATA("weight", "w", "strata", "h"),
        CLUSTERS("weight", "w", "psu", "p"),
        STRATA_AND_CLUSTERS("weight", "w", "strata", "h", "psu", "p"),
        REPLICATES("weight", "w", "replicates", "r", "variance", "sdr");

        private final String arguments;

        Plan(String... arguments) {
            this.arguments = String.join(" ", arguments);
        }

        void set(Caller caller) {
            if (this != NONE) {
                caller.design("t", (Object[]) arguments.split(" ", -1));
            }
        }

        /** The rows with only what this design knows of them. */
        List<SurveyRow> see(List<SurveyRow> rows) {
            return rows.stream()
                    .map(row -> row.withUnit(
                            arguments.contains("strata") ? row.stratum() : null,
                            arguments.contains("psu") ? row.psu() : null))
                    .map(row -> this == NONE ? row.withWeights(1) : row)
                    .toList();
        }

        List<String> variances() {
            return this == REPLICATES ? List.of("sdr") : List.of("linearized", "jackknife");
        }
    }

    private static void check(
            JsonObject result, List<SurveyRow> rows, String variance, ToDoubleFunction<double[]> estimator) {
        OracleDesign design = new OracleDesign(rows);
        double error =
                switch (variance) {
                    case "sdr" -> design.replicated(estimator, 4.0 / rows.get(0).replicates().length);
                    case "jackknife" -> design.jackknife(estimator);
                    default -> design.linearized(estimator);
                };
        assertClose(
                result.toString(),
                result.get("estimate").getAsDouble(),
                estimator.applyAsDouble(Oracle.filling(rows).weights()),
                1e-8);
        assertClose(result.toString(), result.get("std_error").getAsDouble(), error, 1e-6);
    }

    private static void checkDomains(Caller caller, Plan plan, List<SurveyRow> modelled) {
        List<SurveyRow> rows = plan.see(modelled);
        for (String variance : plan.variances()) {
            List<JsonObject> means =
                    caller.estimate("t_imputed", "mean", "y", "by", List.of("d"), "variance", variance);
            assertThat(means).hasSize(3);
            for (JsonObject mean : means) {
                int domain = mean.getAsJsonObject("domain").get("d").getAsInt();
                check(mean, rows, variance, Oracle.filling(rows).honest(true, row -> row.domain() == domain));
                assertThat(mean.get("n_imputed").getAsLong())
                        .isEqualTo(rows.stream()
                                .filter(row -> row.domain() == domain && !row.observed())
                                .count());
            }
            check(
                    caller.estimate("t_imputed", "total", "y", "subset", "low", "variance", variance)
                            .get(0),
                    rows,
                    variance,
                    Oracle.filling(rows).honest(false, row -> row.domain() < 2));
        }
        assertClose(
                caller.db().rows("SELECT y FROM t_imputed ORDER BY id").stream()
                        .mapToDouble(row -> row.get("y").getAsDouble())
                        .toArray(),
                Oracle.filling(rows).filled(Oracle.filling(rows).weights()),
                1e-9);
    }

    @InBothHosts
    void eachModelUnderEachDesign(Host host) {
        Caller caller = Caller.fresh(host).with(ROWS);
        caller.sql("ALTER TABLE t ADD low boolean GENERATED ALWAYS AS (d < 2) STORED");
        for (Plan plan : Plan.values()) {
            plan.set(caller);
            caller.fill("t", "y", "cell_mean", "cells", List.of("c"));
            checkDomains(
                    caller,
                    plan,
                    ROWS.stream().map(row -> row.withValues(row.y())).toList());
            caller.fill("t", "y", "regression", "predictors", List.of("x1", "x2"), "cells", List.of("c"));
            checkDomains(caller, plan, ROWS);
            caller.fill("t", "y", "regression", "predictors", List.of("x1", "d", "c"), "categorical", List.of("d"));
            checkDomains(caller, plan, ROWS.stream().map(DesignsIT::withDummies).toList());
        }
    }

    private static SurveyRow withDummies(SurveyRow row) {
        return row.withCell("")
                .withValues(
                        row.y(),
                        row.x()[0],
                        row.domain() == 1 ? 1 : 0,
                        row.domain() == 2 ? 1 : 0,
                        row.cell().equals("c1") ? 1 : 0,
                        row.cell().equals("c2") ? 1 : 0);
    }

    @InBothHosts
    void rowsOutsideTheSubsetAreNeitherDonorsNorFilled(Host host) {
        Caller caller = Caller.fresh(host).with(ROWS);
        caller.sql("ALTER TABLE t ADD asked boolean GENERATED ALWAYS AS (d < 2) STORED");
        for (Plan plan : Plan.values()) {
            plan.set(caller);
            caller.fill("t", "y", "mean", "subset", "asked");
            List<SurveyRow> rows = plan.see(ROWS.stream()
                    .map(row -> row.withValues(row.y()).withCell("" + (row.domain() < 2)))
                    .toList());
            for (String variance : plan.variances()) {
                check(
                        caller.estimate("t_imputed", "mean", "y", "variance", variance)
                                .get(0),
                        rows,
                        variance,
                        Oracle.filling(rows).honest(true, row -> row.domain() < 2 || row.observed()));
            }
        }
    }

    @InBothHosts
    void anEmptyCellTakesTheMeanOfTheSubsetAlone(Host host) {
        List<SurveyRow> all = ROWS.stream()
                .map(row -> row.withValues(row.cell().equals("c0") ? Double.NaN : row.y()))
                .sorted(Comparator.comparing(SurveyRow::domain))
                .toList();
        int inside = (int) all.stream().filter(row -> row.domain() < 2).count();
        Caller caller = Caller.fresh(host).with(all);
        caller.sql("ALTER TABLE t ADD asked boolean GENERATED ALWAYS AS (d < 2) STORED");
        for (Plan plan : Plan.values()) {
            plan.set(caller);
            caller.fill(
                    "t",
                    "y",
                    "cell_mean",
                    "cells",
                    List.of("c"),
                    "subset",
                    "asked",
                    "options",
                    Json.object("empty_cells", "overall"));
            List<SurveyRow> rows = plan.see(all);
            ToDoubleFunction<double[]> filled =
                    Oracle.filling(rows.subList(0, inside)).honest(false, _row -> true);
            ToDoubleFunction<double[]> outside = Oracle.observed(rows).honest(false, row -> row.domain() == 2);
            for (String variance : plan.variances()) {
                check(
                        caller.estimate("t_imputed", "total", "y", "variance", variance)
                                .get(0),
                        rows,
                        variance,
                        weights ->
                                filled.applyAsDouble(Arrays.copyOf(weights, inside)) + outside.applyAsDouble(weights));
            }
        }
    }

    @InBothHosts
    void proportionsOfAnObservedAndOfAFilledColumn(Host host) {
        Caller caller = Caller.fresh(host).with(ROWS);
        caller.sql("ALTER TABLE t ADD high boolean GENERATED ALWAYS AS (y > 24) STORED");
        for (Plan plan : Plan.values()) {
            plan.set(caller);
            caller.fill("t", "high", "cell_mean", "cells", List.of("c"));
            List<SurveyRow> high = plan.see(ROWS.stream()
                    .map(row -> row.withValues(!row.observed() ? Double.NaN : row.y() > 24 ? 1 : 0))
                    .toList());
            List<SurveyRow> inCell = plan.see(ROWS.stream()
                    .map(row -> row.withValues(row.cell().equals("c1") ? 1 : 0))
                    .toList());
            for (String variance : plan.variances()) {
                check(
                        caller.estimate("t_imputed", "proportion", "high", "variance", variance)
                                .get(1),
                        high,
                        variance,
                        Oracle.filling(high).honest(true, _row -> true));
                check(
                        caller.estimate("t", "proportion", "c", "variance", variance)
                                .get(1),
                        inCell,
                        variance,
                        Oracle.observed(inCell).honest(true, _row -> true));
            }
        }
    }

    /** A saturated factor fills as cell means do, which the oracle can refit for each row in good time. */
    @InBothHosts
    void theWidestModelUnderEachDesign(Host host) {
        List<SurveyRow> drawn = RandomSurvey.rows(5, 640, 0, 3);
        List<SurveyRow> rows = IntStream.range(0, drawn.size())
                .mapToObj(i -> drawn.get(i)
                        .withCell("c" + i % 257)
                        .withWeights(1 + i % 7, 1 + i % 3, 2 + i % 5, 1 + i % 11)
                        .withValues(i < 514 ? 20 + i * 37 % 11 : Double.NaN))
                .toList();
        ToDoubleFunction<double[]> total = weights -> {
            double[][] sums = new double[257][3];
            for (int i = 0; i < weights.length; i++) {
                sums[i % 257][0] += weights[i];
                sums[i % 257][1] += i < 514 ? weights[i] : 0;
                sums[i % 257][2] += i < 514 ? weights[i] * rows.get(i).y() : 0;
            }
            return Arrays.stream(sums)
                    .mapToDouble(cell -> cell[0] * cell[2] / cell[1])
                    .sum();
        };
        Caller caller = Caller.fresh(host).with(rows);
        for (Plan plan : Plan.values()) {
            plan.set(caller);
            caller.fill("t", "y", "regression", "predictors", List.of("c"));
            // Deleting a PSU may empty a level; deleting a row never does.
            for (String variance : plan.arguments.contains("psu") ? List.of("linearized") : plan.variances()) {
                check(
                        caller.estimate("t_imputed", "total", "y", "variance", variance)
                                .get(0),
                        plan.see(rows),
                        variance,
                        total);
            }
        }
        caller.sql("UPDATE t SET c = 'one more' WHERE id = 1");
        assertRefused(() -> caller.refresh("t_imputed"), "54000", "256");
    }

    @InBothHosts
    void theViewOfReplicatesFollowsADesignSetBetweenTwoFills(Host host) {
        Caller caller = Caller.fresh(host).with(ROWS);
        caller.sql("ALTER TABLE t ADD z float8 GENERATED ALWAYS AS (y * 2) STORED");
        List<SurveyRow> rows =
                ROWS.stream().map(row -> row.withValues(row.y()).withCell("")).toList();
        double[] expected =
                new OracleDesign(rows).replicates(Oracle.filling(rows).honest(false, _row -> true));
        Supplier<double[]> totals = () -> caller
                .db()
                .rows(
                        "SELECT sum(y * replicate_weight) FROM t_imputed_replicates WHERE replicate > 0 GROUP BY replicate ORDER BY replicate")
                .stream()
                .mapToDouble(row -> row.get("sum").getAsDouble())
                .toArray();
        Plan.WEIGHTS.set(caller);
        caller.fill("t", "y", "mean");
        Plan.REPLICATES.set(caller);
        caller.fill("t", "z", "mean");
        assertClose(totals.get(), expected, 1e-9);

        Plan.WEIGHTS.set(caller);
        caller.refresh("t_imputed");
        Plan.REPLICATES.set(caller);
        caller.call("drop_fill", "view", "t_imputed", "target", "z");
        assertClose(totals.get(), expected, 1e-9);
    }
}
