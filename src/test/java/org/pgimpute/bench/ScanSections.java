package org.pgimpute.bench;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.cli.SnapshotReader;
import org.pgimpute.table.Engine;
import org.pgimpute.testing.Database;

/** Means under regression imputation with 80 replicate columns. */
final class ScanSections {
    private static final String PREDICTORS = "{x1,x2,x3,x4}";
    private static final String BY_STATE = "estimate by 51 domains";

    private ScanSections() {}

    private static String byState(String view) {
        return "SELECT * FROM impute.estimate('" + view + "', 'mean', 'y', by => '{state}')";
    }

    private static String aggregate(String call, String table) {
        return "SELECT e.* FROM (SELECT impute." + call + ", w, ARRAY[" + Bench.REPLICATES + "]) AS s FROM " + table
                + ") q, impute.mean(s, variance => 'sdr') e";
    }

    private static List<JsonObject> inClient(Database session, int connections) {
        Connection connection = session.session();
        try {
            connection.setAutoCommit(false);
            connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
            List<JsonObject> rows = new Engine(
                            connection, new SnapshotReader(connection, session.endpoint(), connections, _rows -> {}))
                    .call(
                            "estimate",
                            new Options(Json.object(
                                    "relation",
                                    "filled",
                                    "statistic",
                                    "mean",
                                    "variable",
                                    "y",
                                    "by",
                                    List.of("state"))));
            connection.commit();
            return rows;
        } catch (SQLException failed) {
            throw new Database.Failure(failed);
        }
    }

    static void againstPeers(Bench bench) {
        bench.fill("survey", "filled", PREDICTORS);
        bench.fill("survey", "filled_with_levels", "{x1,x2,x3,x4,state}");
        bench.database.execute("CREATE VIEW survey_view AS SELECT * FROM survey");
        bench.fill("survey_view", "filled_view", PREDICTORS);
        String sums = IntStream.rangeClosed(1, 80)
                .mapToObj(k -> "(sum(rw" + k + " * y) / sum(rw" + k + ") - sum(w * y) / sum(w)) ^ 2")
                .collect(joining(" + "));
        try (Database server = bench.session("-Xmx256m");
                Database plain = bench.session("");
                Database client = bench.session("")) {
            Race race = new Race()
                    .add("the floor", plain, Bench.FLOOR)
                    .add(
                            "SQL by hand, no imputation",
                            plain,
                            "SELECT sum(w * y) / sum(w) AS estimate, sqrt(4.0 / 80 * (" + sums
                                    + ")) AS std_error FROM survey WHERE y IS NOT NULL")
                    .add("regression aggregate", server, aggregate("regression(y, ARRAY[x1, x2, x3, x4]", "survey"))
                    .add("cell-mean aggregate", server, aggregate("cell_mean(y, state", "survey"))
                    .add(BY_STATE, server, byState("filled"))
                    .add("the same with a predictor of 51 levels", server, byState("filled_with_levels"))
                    .add("the same when the source is a view", server, byState("filled_view"))
                    .add("the same in the client", ProcessHandle.current().pid(), () -> inClient(client, 2))
                    .run(1, 5)
                    .print("the floor");
            Bench.agree(race.answer("SQL by hand, no imputation"), server.row(aggregate("observed(y", "survey")));
            Bench.agree(
                    race.answer("regression aggregate"),
                    server.row("SELECT * FROM impute.estimate('filled', 'mean', 'y')"));
            Bench.agree(race.answer("the same when the source is a view"), race.answer(BY_STATE));
            Bench.agree(race.answer("the same in the client"), race.answer(BY_STATE));
            Path file = Bench.scratchFile();
            double export =
                    bench.export("SELECT state, x1, x2, x3, x4, y, w, " + Bench.REPLICATES + " FROM survey", file);
            System.out.println(
                    "\n| R, once | Export and read, s | Compute, s | End to end, times `estimate` | Compute only, times `estimate` | Memory, MB |\n| --- | ---: | ---: | ---: | ---: | ---: |");
            for (String peer : List.of("survey", "tuned")) {
                double[] r = Bench.runR("replicates.R", file.toString(), peer, "state", "1");
                Bench.agree(Json.object("estimate", r[3], "std_error", r[4]), race.answer(BY_STATE));
                System.out.printf(
                        Locale.ROOT,
                        "| %s | %.1f | %.1f | %.1f | %.1f | %.0f |%n",
                        peer,
                        export + r[0],
                        r[1],
                        (export + r[0] + r[1]) / race.seconds(BY_STATE),
                        r[1] / race.seconds(BY_STATE),
                        r[2]);
            }
        }
    }

    static void views(Bench bench) {
        bench.fill("survey", "filled", PREDICTORS);
        bench.database.execute("""
                SELECT impute.fill('survey', 'y', 'cell_mean', cells => '{state}', view => 'by_cell');
                CREATE TABLE keyed AS TABLE survey;
                SELECT impute.set_design('keyed', weight => 'w', key => 'id');
                SELECT impute.fill('keyed', 'y', 'hot_deck', cells => '{state}', seed => 1, view => 'by_row')""");
        bench.prepare("keyed");
        try (Database session = bench.session("")) {
            new Race()
                    .add("sum(w * y) over the source", session, "SELECT sum(w * y) FROM survey")
                    .add("over a regression's view", session, "SELECT sum(w * y) FROM filled")
                    .add("over cell means, joined", session, "SELECT sum(w * y) FROM by_cell")
                    .add("over a value for each key, joined", session, "SELECT sum(w * y) FROM by_row")
                    .run(1, 9)
                    .print("the source");
        }
    }

    static void smallTable(Bench bench) {
        bench.small();
        try (Database session = bench.session("")) {
            Race race = new Race()
                    .add("ours", session, "SELECT * FROM impute.estimate('filled_small', 'mean', 'y')")
                    .run(10, 21);
            Path file = Bench.scratchFile();
            bench.export("TABLE small", file);
            double[] r = Bench.runR("replicates.R", file.toString(), "survey", "none", "11");
            Bench.agree(Json.object("estimate", r[3], "std_error", r[4]), race.answer("ours"));
            System.out.printf(
                    Locale.ROOT,
                    "5,000 rows: %.0f ms, and survey %.0f ms, %.1f times as long%n",
                    1000 * race.seconds("ours"),
                    1000 * r[1],
                    r[1] / race.seconds("ours"));
        }
    }

    static void cores(Bench bench) {
        bench.large();
        String fill =
                "SELECT * FROM impute.fill('large', 'y', 'regression', '" + PREDICTORS + "', view => 'filled_large')";
        for (String query : List.of(byState("filled_large"), fill)) {
            String what = query.equals(fill) ? "fill" : "estimate";
            try (Database workers = bench.parallelSession("-Xmx256m");
                    Database thread = bench.session("-Xmx256m");
                    Database one = bench.session("-Xmx256m -XX:ActiveProcessorCount=1")) {
                Race race = new Race()
                        .add(what + ", two parallel workers", workers, query)
                        .add(what + ", no workers but a second thread", thread, query)
                        .add(what + ", one thread", one, query)
                        .run(1, 3)
                        .print("with workers");
                if (!query.equals(fill)) {
                    Bench.agree(race.answer(what + ", two parallel workers"), race.answer(what + ", one thread"));
                }
            }
        }
    }

    static void partitions(Bench bench) {
        bench.database.execute("""
                CREATE TABLE halves (half int, LIKE survey) PARTITION BY LIST (half);
                CREATE TABLE half0 PARTITION OF halves FOR VALUES IN (0);
                CREATE TABLE half1 PARTITION OF halves FOR VALUES IN (1);
                INSERT INTO halves SELECT k % 2, survey.* FROM generate_series(1, 6) k, LATERAL (SELECT * FROM survey OFFSET 0) survey""");
        bench.prepare("halves");
        String query =
                "SELECT e.* FROM (SELECT impute.rollup(s) AS s FROM (SELECT impute.regression(y, ARRAY[x1, x2, x3, x4], w, ARRAY["
                        + Bench.REPLICATES
                        + "]) AS s FROM halves GROUP BY half) parts) q, impute.mean(s, variance => 'sdr') e";
        try (Database workers = bench.parallelSession("-Xmx256m");
                Database one = bench.session("-Xmx256m")) {
            workers.execute("SET enable_partitionwise_aggregate = on");
            assertThat(workers.rows("EXPLAIN " + query).toString()).containsPattern("Parallel Append.*Aggregate");
            Race race = new Race()
                    .add("the aggregate on two partitions of three million rows, in parallel", workers, query)
                    .add("in one process", one, query)
                    .run(0, 3)
                    .print("parallel");
            Bench.agree(
                    race.answer("in one process"),
                    race.answer("the aggregate on two partitions of three million rows, in parallel"));
        }
        bench.database.execute("DROP TABLE halves");
    }

    static void tenMillionRows(Bench bench) {
        bench.large();
        bench.fill("survey", "filled", PREDICTORS);
        for (UnaryOperator<String> query : List.<UnaryOperator<String>>of(
                table -> byState(table.equals("large") ? "filled_large" : "filled"),
                table -> aggregate("regression(y, ARRAY[x1, x2, x3, x4]", table))) {
            try (Database few = bench.session("-Xmx256m");
                    Database many = bench.session("-Xmx256m")) {
                String what = query.apply("survey").contains("estimate") ? "estimate" : "aggregate";
                Race race = new Race()
                        .add(what + ", a million rows", few, query.apply("survey"))
                        .add(what + ", ten million", many, query.apply("large"))
                        .run(1, what.equals("estimate") ? 3 : 1)
                        .print("a million");
                Bench.agree(race.answer(what + ", a million rows"), race.answer(what + ", ten million"));
            }
        }
    }
}
