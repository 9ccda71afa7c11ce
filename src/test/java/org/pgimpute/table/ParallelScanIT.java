package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.pgimpute.testing.Checks.assertRefused;
import static org.pgimpute.testing.Checks.assertRow;

import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** A table that parallel workers read must give the answers of one that the backend reads alone. */
class ParallelScanIT {
    private static final String MEAN = "'relation': 't_imputed', 'statistic': 'mean', 'variable': 'y'";
    private static Twins twins;

    @BeforeAll
    static void makeTables() {
        TestServer.assumePlJava();
        assumeTrue(Runtime.getRuntime().availableProcessors() > 1, "one core gets no workers");
        twins = Twins.in(Caller.Host.SERVER, TestServer.newDatabase().endpoint());
        // Some 170 pages, which make several batches for each worker.
        twins.sql("""
            INSERT INTO t SELECT id + 240 * n, h, p, psus, w + n / 7.0, x + sin(id * n), c, hours, y + cos(id * n), b, works, wage, k, last, marked, r1, r2, r3, r4
            FROM t, generate_series(1, 40) n; ANALYZE t""");
        twins.plain().sql("SET max_parallel_workers_per_gather = 0");
        twins.other()
                .sql(
                        "SET min_parallel_table_scan_size = 0; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET track_functions = 'all'");
    }

    @AfterAll
    static void disconnect() {
        if (twins != null) {
            twins.close();
        }
    }

    @BeforeEach
    void begin() {
        twins.sql("BEGIN");
    }

    @AfterEach
    void rollBack() {
        twins.sql("ROLLBACK");
    }

    /** The calls of a function in this transaction's own backend, and so not in a worker. */
    private static double callsInLeader(String function) {
        return twins.other()
                .number("SELECT coalesce(sum(calls), 0) FROM pg_stat_xact_user_functions WHERE funcname = '" + function
                        + "'");
    }

    @Test
    void workersBuildTheBatchesOfEachStep() {
        twins.sql("CREATE TABLE by_c AS SELECT c, 30000 AS total FROM t GROUP BY c");
        twins.run("set_design", "'source': 't', " + Questionnaire.COLUMNS);
        twins.run("calibrate", "'source': 't', 'totals': ['by_c'], 'method': 'raking'");
        twins.run(
                "fill",
                "'source': 't_calibrated', 'view': 't_imputed', 'target': 'y', 'method': 'regression', 'predictors': ['x', 'c']");
        double before = callsInLeader("_feed_batch");
        double builtBefore = callsInLeader("_next_batch");
        twins.run("estimate", MEAN + ", 'by': ['k', 'h']");
        assertThat(callsInLeader("_feed_batch") - before).isGreaterThan(3);
        assertThat(callsInLeader("_next_batch")).isEqualTo(builtBefore);
        twins.run("estimate", MEAN.replace("mean", "quantile"));
        twins.run("is_stale", "'view': 't_imputed'");
    }

    @Test
    void seededDrawsAreExactlyTheSame() {
        twins.run("fill", "'source': 't', 'target': 'y', 'method': 'pmm', 'predictors': ['x', 'c'], 'seed': 3");
        twins.run("fill", "'source': 't', 'target': 'k', 'method': 'hot_deck', 'cells': ['c'], 'seed': 3");
        twins.run(
                "fill",
                "'source': 't', 'target': 'last', 'method': 'stochastic_regression', 'predictors': ['x'], 'seed': 3");
        twins.run(
                "fill_chained",
                "'source': 't', 'targets': ['hours', 'b'], 'predictors': ['x'], 'seed': 3, 'view': 'chained'");
        twins.query("SELECT md5(string_agg(v::text, '' ORDER BY id)) FROM t_imputed v");
        twins.query("SELECT md5(string_agg(v::text, '' ORDER BY id, imputation)) FROM chained_draws v");
        twins.run("estimate", MEAN);
        assertThat(callsInLeader("_feed_batch")).isPositive();
    }

    @Test
    void partitionsAndTemporaryTablesGiveTheSameAnswers() {
        twins.sql("""
            CREATE TABLE parts (LIKE t) PARTITION BY LIST (h); CREATE TABLE part0 PARTITION OF parts FOR VALUES IN (0);
            CREATE TABLE others PARTITION OF parts DEFAULT; INSERT INTO parts TABLE t; CREATE TEMP TABLE own AS TABLE t""");
        for (String table : List.of("parts", "own")) {
            assertRow(
                    twins.run("estimate", "'relation': '" + table + "', 'statistic': 'total', 'variable': 'x'")
                            .get(0),
                    "estimate",
                    twins.plain().number("SELECT sum(x) FROM t"));
        }
    }

    @Test
    void theAnswerIsWholeWhenNoWorkerIsFree() {
        twins.other().sql("SET LOCAL max_parallel_workers = 0");
        assertRow(
                twins.run("estimate", "'relation': 't', 'statistic': 'mean', 'variable': 'x'")
                        .get(0),
                "n",
                41 * 240);
    }

    @Test
    void aNullReplicateWeightIsRefusedAndTheSessionGoesOn() {
        Caller caller = twins.other();
        twins.run("set_design", "'source': 't', " + Questionnaire.COLUMNS);
        caller.sql("SAVEPOINT sound; UPDATE t SET r3 = NULL WHERE id = 5000");
        assertRefused(() -> caller.mean("t", "x"), "22004", "r3");
        caller.sql("ROLLBACK TO sound; UPDATE t SET x = 'NaN' WHERE id = 5000");
        assertRefused(() -> caller.mean("t", "x"), "22000", "\"x\"");
        caller.sql("ROLLBACK TO sound");
        twins.run("estimate", "'relation': 't', 'statistic': 'mean', 'variable': 'x'");
    }

    @Test
    void aTimeoutAtAnyMomentGivesAnErrorOrTheWholeAnswer() {
        Caller caller = twins.other();
        caller.mean("t", "x");
        caller.sql("SAVEPOINT patient");
        int stopped = 0;
        for (int milliseconds = 5; milliseconds < 150; milliseconds += 3) {
            try {
                caller.sql("SET LOCAL statement_timeout = " + milliseconds);
                assertRow(caller.estimate("t", "mean", "x").get(0), "n", 41 * 240);
                // A timeout at the very end of a statement can hit the next one.
                caller.sql("SET LOCAL statement_timeout = 0");
            } catch (Database.Failure timeout) {
                assertThat(timeout.sqlState()).as(timeout.getMessage()).isEqualTo("57014");
                stopped++;
            }
            caller.sql("ROLLBACK TO patient");
        }
        assertThat(stopped).isPositive();
        twins.run("estimate", "'relation': 't', 'statistic': 'mean', 'variable': 'x'");
    }

    /** Workers deliver batches in any order. Here that order is forced, on a table without a key. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "'weight': 'w'",
                "'weight': 'w', 'strata': 'c', 'psu': 'id'",
                Questionnaire.PSUS,
                Questionnaire.COLUMNS
            })
    void noAnswerDependsOnTheOrderOfTheRows(String design) {
        String copy = "CREATE TABLE few AS SELECT * FROM t WHERE id <= 1500 ORDER BY id";
        twins.plain().sql(copy);
        twins.other().sql(copy + " DESC");
        twins.run("set_design", "'source': 'few', " + design);
        String fill = "'source': 'few', 'view': 'filled', 'predictors': ['x', 'c'], ";
        twins.run("fill", fill + "'target': 'y', 'method': 'regression', 'options': {'ridge': 'cv'}");
        twins.run("fill", fill + "'target': 'last', 'method': 'regression', 'options': {'lasso': 'cv'}");
        twins.run("fill", fill + "'target': 'b', 'method': 'logistic'");
        twins.run(
                "make_cube",
                "'relation': 'filled', 'variables': ['y', 'last', 'b'], 'by': ['h', 'c'], 'name': 'cells'");
        twins.query(
                "SELECT (impute.cube_mean(y)).std_error AS y, (impute.cube_mean(last)).std_error AS l, (impute.cube_mean(b)).std_error AS b FROM cells WHERE h > 0");
        twins.run("estimate", "'relation': 'filled', 'statistic': 'quantile', 'variable': 'y', 'by': ['h']");
    }

    @Test
    void calibratingAgainInAnotherOrderLeavesTheFillsFresh() {
        Caller caller = twins.plain();
        caller.sql("CREATE TABLE by_c AS SELECT c, 30000 AS total FROM t GROUP BY c");
        String raking = "'source': 't', 'totals': ['by_c'], 'method': 'raking'";
        caller.run("calibrate", raking);
        caller.fill("t_calibrated", "y", "mean", "view", "filled");
        caller.sql("UPDATE t SET x = x WHERE id % 3 = 0");
        caller.run("calibrate", raking);
        assertThat(caller.isStale("filled")).isFalse();
        caller.sql("UPDATE by_c SET total = 31000 WHERE c = 'a'");
        caller.run("calibrate", raking);
        assertThat(caller.isStale("filled")).isTrue();
    }
}
