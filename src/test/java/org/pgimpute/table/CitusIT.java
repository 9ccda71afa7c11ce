package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;
import static org.pgimpute.testing.Checks.assertRow;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgimpute.base.Json;
import org.pgimpute.cli.install.Installer;
import org.pgimpute.cli.install.Status;
import org.pgimpute.cli.server.Endpoint;
import org.pgimpute.table.Caller.Host;
import org.pgimpute.testing.CitusCluster;

/** A coordinator and two workers. A distributed table must give the answers of a local copy, which other tests check. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class CitusIT {
    private static final String MEAN = "'relation': 't_imputed', 'statistic': 'mean', 'variable': 'y'";
    private static final String REGRESSION =
            "'source': 't', 'target': 'y', 'method': 'regression', 'predictors': ['x', 'c']";
    private static final List<CountingRelay> RELAYS = new ArrayList<>();
    private static CitusCluster cluster;
    private static Endpoint analyst;

    @BeforeAll
    static void startCluster() throws IOException, SQLException {
        cluster = new CitusCluster();
        for (int k = 0; k < 2; k++) {
            RELAYS.add(new CountingRelay(CitusCluster.port(cluster.startNode())));
            cluster.addWorker(RELAYS.get(k).port());
        }
        analyst = cluster.newRole("analyst").endpoint();
        cluster.coordinator().execute("GRANT CREATE ON DATABASE postgres TO analyst");
        new Installer(cluster.coordinator().endpoint()).install(List.of("analyst"));
    }

    @AfterAll
    static void stopCluster() throws IOException {
        if (cluster != null) {
            cluster.close();
        }
        for (CountingRelay relay : RELAYS) {
            relay.close();
        }
    }

    private static Twins distributed(Host host, String call) {
        Twins twins = Twins.in(host, analyst);
        twins.other().sql("SELECT " + call);
        return twins;
    }

    private static Twins distributed(Host host) {
        return distributed(host, "create_distributed_table('t', 'id')");
    }

    private static void assertSummarised(List<JsonObject> rows) {
        assertThat(Caller.codes(rows)).doesNotContain("rows_moved");
    }

    private static long bytesMovedBy(Runnable work) {
        long before = RELAYS.stream().mapToLong(CountingRelay::bytes).sum();
        work.run();
        return RELAYS.stream().mapToLong(CountingRelay::bytes).sum() - before;
    }

    @Test
    void aChainGivesOneServersAnswersFromSummaries() {
        try (Twins twins = distributed(Host.SERVER)) {
            twins.sql(
                    "CREATE TABLE by_c AS SELECT c, 400 AS total FROM t GROUP BY c; CREATE TABLE by_h AS SELECT h, 800 / 3.0 AS total FROM t GROUP BY h");
            twins.run("set_design", "'source': 't', " + Questionnaire.COLUMNS);
            twins.run("calibrate", "'source': 't', 'totals': ['by_c', 'by_h'], 'method': 'raking'");
            twins.run("fill", REGRESSION.replace("'t'", "'t_calibrated'") + ", 'view': 't_imputed'");
            assertSummarised(twins.run("compare", MEAN + ", 'by': ['h'], 'options': {'where': 'x > 8'}"));
            assertSummarised(twins.run(
                    "tabulate",
                    "'relation': 't_imputed', 'statistic': 'mean', 'variables': ['y', 'x'], 'by': ['h', 'c']"));
            twins.run("make_cube", "'relation': 't_imputed', 'variables': ['y'], 'by': ['h', 'c'], 'name': 'cells'");
            twins.query("SELECT (impute.cube_mean(y)).std_error FROM cells");
            twins.query("SELECT * FROM t_imputed ORDER BY id");
            twins.query("SELECT replicate, sum(y * replicate_weight) FROM t_imputed_replicates GROUP BY 1 ORDER BY 1");
        }
    }

    @InBothHosts
    void methodsThatNeedTheRowsDrawWhatOneServerDraws(Host host) {
        try (Twins twins = distributed(host)) {
            twins.run("fill", "'source': 't', 'target': 'hours', 'method': 'pmm', 'predictors': ['x'], 'seed': 1");
            twins.query("SELECT * FROM t_imputed ORDER BY id");
            twins.run(
                    "fill", "'source': 't_imputed', 'target': 'last', 'method': 'regression', 'predictors': ['hours']");
            twins.run("derive", "'view': 't_imputed', 'name': 'y2', 'expression': 'last + hours'");
            assertThat(Caller.codes(twins.run("estimate", MEAN.replace("'y'", "'y2'"))))
                    .contains("rows_moved");
            twins.run("influence", "'view': 't_imputed', 'target': 'hours'");
            twins.run("fill_chained", "'source': 't', 'targets': ['y', 'k'], 'seed': 2, 'view': 'several'");
            twins.run("estimate", "'relation': 'several', 'statistic': 'quantile', 'variable': 'y'");
            twins.query("SELECT imputation, sum(y) FROM several_draws GROUP BY 1 ORDER BY 1");
            twins.run("drop_view", "'view': 'several'");
        }
    }

    /** Many stored columns would be looked up by subqueries, and a long sequence is computed in lateral ones. */
    @Test
    void wideAndDeepViewsArePushedDown() {
        try (Twins twins = Twins.in(Host.CLIENT, analyst)) {
            IntStream.range(0, 10)
                    .forEach(k -> twins.sql(
                            "ALTER TABLE t ADD v%d float8; UPDATE t SET v%1$d = CASE WHEN u(id, 30 + %1$d) < 0.8 THEN x + u(id, 60 + %1$d) END"
                                    .formatted(k)));
            twins.other().sql("SELECT create_distributed_table('t', 'id')");
            List<String> earlier = new ArrayList<>(List.of("'x'", "'c'"));
            for (int k = 0; k < 10; k++) {
                twins.run(
                        "fill",
                        "'source': 't', 'view': 'wide', 'target': 'v" + k + "', 'method': 'hot_deck', 'seed': 1");
            }
            for (int k = 0; k < 6; k++) {
                twins.run(
                        "fill",
                        "'source': '%s', 'view': 'deep', 'target': 'v%d', 'method': 'regression', 'predictors': %s"
                                .formatted(k == 0 ? "t" : "deep", k, earlier));
                earlier.add("'v" + k + "'");
            }
            assertThat(twins.other().text("SELECT pg_get_viewdef('deep')")).contains("LATERAL");
            for (String view : List.of("wide", "deep")) {
                twins.query("SELECT * FROM " + view + " ORDER BY id");
                assertThat(twins.other()
                                .db()
                                .rows("EXPLAIN SELECT sum(v5 + v9) FROM " + view)
                                .toString())
                        .containsOnlyOnce("Custom Scan (Citus Adaptive)")
                        .contains("Task Count: 4");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"create_reference_table('t')", "create_distributed_table('t', NULL)"})
    void aTableWithOneShardIsReadOnce(String call) {
        try (Twins twins = distributed(Host.CLIENT, call)) {
            assertSummarised(twins.run("estimate", "'relation': 't', 'statistic': 'total', 'variable': 'x'"));
        }
    }

    @Test
    void aFillAndItsEstimateMoveUnderThreeMegabytes() {
        try (Twins twins = Twins.in(Host.SERVER, analyst)) {
            Caller caller = twins.other();
            String replicates = IntStream.rangeClosed(1, 80)
                    .mapToObj(k -> ", 50 + (id * %d) %% 101 AS rw%1$d".formatted(k))
                    .collect(Collectors.joining());
            caller.sql(
                    "CREATE TABLE large AS SELECT id, id % 51 AS state, sin(id) AS x1, cos(id) AS x2, id % 7 AS x3, id % 11 AS x4,"
                            + " nullif(id % 5, 0) + sin(id) AS y, 100 AS w" + replicates
                            + " FROM generate_series(1, 100000) id");
            caller.sql("SELECT create_distributed_table('large', 'id')");
            long moved = bytesMovedBy(() -> {
                caller.design("large", "weight", "w", "replicates", "rw", "variance", "sdr");
                caller.fill("large", "y", "regression", "predictors", Caller.numbered("x", 4));
                assertThat(caller.estimate("large_imputed", "mean", "y", "by", List.of("state")))
                        .hasSize(51);
            });
            System.err.println("A fill and 51 estimates of 100,000 rows on Citus moved " + moved + " bytes.");
            assertThat(moved).isBetween(1L, 3_000_000L);
            assertThat(bytesMovedBy(() -> caller.number("SELECT sum(w * y) FROM large_imputed")))
                    .isBetween(1L, 200_000L);
            // Without replicates a median needs two of the 88 columns.
            caller.design("large", "weight", "w");
            assertThat(bytesMovedBy(() -> caller.estimate("large", "quantile", "x3")))
                    .isBetween(1L, 35_000_000L / 4);
        }
    }

    @Test
    void whatTheWorkersCannotSeeIsReadThroughTheCoordinator() throws SQLException {
        try (Twins twins = distributed(Host.CLIENT)) {
            twins.sql("SET app.stratum = 1");
            assertRow(
                    twins.other()
                            .estimate(
                                    "t",
                                    "mean",
                                    "x",
                                    "options",
                                    Json.object("where", "h = coalesce(current_setting('app.stratum', true)::int, h)"))
                            .get(0),
                    "n",
                    80);
            twins.plain().begin();
            twins.other().begin();
            twins.sql("UPDATE t SET x = x + 1 WHERE id < 100");
            twins.run("fill", REGRESSION);
            assertThat(Caller.codes(twins.run("estimate", MEAN))).contains("rows_moved");
            twins.plain().end(false);
            twins.other().end(false);
            twins.sql(
                    "ALTER TABLE t ENABLE ROW LEVEL SECURITY; ALTER TABLE t FORCE ROW LEVEL SECURITY; CREATE POLICY most ON t USING (id > 40)");
            assertRow(
                    twins.run("estimate", "'relation': 't', 'statistic': 'mean', 'variable': 'x'")
                            .get(0),
                    "n",
                    200);
            assertRefused(() -> twins.other().run("fill", REGRESSION), "0A000", "Citus table", "row-level security");
        }
    }

    @Test
    void badRowsOnAWorkerAreRefusedAsOnOneServer() {
        try (Twins twins = distributed(Host.CLIENT)) {
            Caller caller = twins.other();
            caller.run("fill", REGRESSION);
            caller.sql("UPDATE t SET y = y + 1 WHERE id < 9");
            assertRefused(() -> caller.run("estimate", MEAN), "55000", "impute.refresh");
            assertRefused(
                    () -> caller.ask("estimate", "t", "mean", "x", "'options': {'where': '1 / h > 0'}"),
                    "38000",
                    "division by zero");
            caller.sql("UPDATE t SET w = NULL WHERE id = 7");
            assertRefused(() -> caller.mean("t", "x"), "22004", "\"w\"");
        }
    }

    @Test
    void aDesignOutlivesDistributionAndADistributedSchemaTakesNoModel() {
        try (Twins twins = Twins.in(Host.CLIENT, analyst)) {
            Caller caller = twins.other();
            caller.sql("SELECT create_distributed_table('t', 'id')");
            twins.run("set_design", "'source': 't', 'weight': 'w'");
            // This would fail on a worker that still had the first design.
            caller.sql("ALTER TABLE t DROP COLUMN h");
            caller.sql("CREATE SCHEMA tenant; CREATE TABLE tenant.t AS TABLE t");
            caller.sql("SELECT citus_schema_distribute('tenant')");
            assertRefused(() -> caller.fill("tenant.t", "y", "mean"), "0A000", "distributed schema");
            caller.fill("tenant.t", "y", "mean", "view", caller.text("SELECT current_schema()") + ".filled");
            assertClose(caller.mean("filled", "y"), twins.plain().number("SELECT avg(y) FROM t"));
        }
    }

    @Test
    void theSurveyOfTheComposeFileIsEstimatedAndItsAggregatesMerge() throws IOException {
        try (Twins twins = Twins.in(Host.SERVER, analyst)) {
            Caller caller = twins.other();
            String script = Files.readString(Path.of("docker/citus/survey.sql")).replace("200000", "2000");
            new Example("survey.sql", true, script, null).runSql(caller.db().session());
            List<JsonObject> mean = caller.estimate("people_imputed", "mean", "income");
            assertSummarised(mean);
            assertRow(mean.get(0), "std_error", caller.number("""
                SELECT (impute.mean(impute.rollup(s))).std_error
                FROM (SELECT impute.regression(income, ARRAY[age], weight, stratum, psu) AS s FROM people GROUP BY id OFFSET 0) q"""));
        }
    }

    @Test
    void aWorkerSendsItsUsersToTheCoordinator() {
        try (Twins twins = distributed(Host.CLIENT)) {
            String table = twins.other().text("SELECT current_schema() || '.t'");
            assertThat(twins.other()
                            .db()
                            .rows(
                                    "SELECT result FROM run_command_on_workers(?)",
                                    "SELECT estimate FROM impute.estimate('" + table + "', 'mean', 'x')"))
                    .hasSize(2)
                    .allMatch(row -> row.toString().contains("this is a Citus worker"));
        }
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void aNewWorkerNeedsAnInstallAndADeadOneGivesNoEstimate() throws SQLException {
        Endpoint coordinator = cluster.coordinator().endpoint();
        cluster.addWorker(CitusCluster.port(cluster.startNode()));
        cluster.coordinator().execute("GRANT CREATE ON DATABASE postgres TO analyst");
        try (Twins twins = distributed(Host.CLIENT, "create_distributed_table('t', 'id', colocate_with => 'none')")) {
            assertThat(Status.of(coordinator).ready()).isFalse();
            assertRefused(() -> twins.other().mean("t", "x"), "08006", "pgimpute install");
            new Installer(coordinator).install(List.of());
            assertThat(Status.of(coordinator).rows().toString()).contains("3 ready");
            assertSummarised(twins.run("estimate", "'relation': 't', 'statistic': 'mean', 'variable': 'x'"));
            cluster.stopLastNode();
            assertRefused(() -> twins.other().mean("t", "x"), "08006", "did not summarise its shards");
            assertRefused(() -> twins.other().estimate("t", "quantile", "x"), "08006");
        }
    }
}
