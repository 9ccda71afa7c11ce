package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.pgimpute.base.Json;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.Oracle;
import org.pgimpute.testing.OracleDesign;
import org.pgimpute.testing.SurveyRow;
import org.pgimpute.testing.TestServer;

/** A coordinator and two shards, each a cluster of its own. Every PSU has rows on both shards. */
class ShardsIT {
    private static final int ROWS = 600;
    private static final String SUMMARY = "impute.regression(income, ARRAY[age], weight, stratum, psu)";
    private static final String MEAN =
            "SELECT e.* FROM (SELECT impute.rollup(s) AS s FROM summaries) q, impute.mean(s) e";
    private static final List<TestServer> SHARD_SERVERS = new ArrayList<>();

    private final List<Database> shards = new ArrayList<>();
    private final List<CountingRelay> relays = new ArrayList<>();
    private Database coordinator;

    @BeforeAll
    static void startShards() {
        TestServer.assumePlJava();
        // Skips in containers, which cannot reach each other's loopback.
        TestServer.shared().program("pg_ctl");
        SHARD_SERVERS.add(TestServer.start(Map.of()));
        SHARD_SERVERS.add(TestServer.start(Map.of()));
    }

    @AfterAll
    static void stopShards() {
        SHARD_SERVERS.forEach(TestServer::close);
    }

    @BeforeEach
    void dealOutTheRows() throws IOException {
        coordinator = TestServer.newDatabase();
        coordinator.execute("CREATE TABLE all_people AS " + people(1, ROWS) + """
                ;
                CREATE EXTENSION postgres_fdw;
                CREATE TABLE people (LIKE all_people) PARTITION BY LIST (shard);
                CREATE TABLE summaries (shard int, region int, s impute.summary) PARTITION BY LIST (shard)""");
        for (TestServer server : SHARD_SERVERS) {
            Database shard = server.installedDatabase();
            CountingRelay relay = new CountingRelay(port(shard));
            attach(shards.size(), shard, relay.port());
            shards.add(shard);
            relays.add(relay);
        }
    }

    @AfterEach
    void disconnect() throws IOException {
        coordinator.close();
        shards.forEach(Database::close);
        for (CountingRelay relay : relays) {
            relay.close();
        }
    }

    @Test
    void theShardsGiveTheSingleServersResult() {
        assertThat(coordinator.rows("SELECT FROM people GROUP BY stratum, psu HAVING count(DISTINCT shard) = 2"))
                .hasSize(15);
        JsonObject sharded = coordinator.row(MEAN);
        JsonObject single =
                coordinator.row("SELECT e.* FROM (SELECT " + SUMMARY + " AS s FROM all_people) q, impute.mean(s) e");
        for (String column : List.of("estimate", "std_error", "naive_std_error", "df", "n", "n_imputed")) {
            assertClose(column, number(sharded, column), number(single, column), 1e-11);
        }
        assertMatchesOracle(sharded, surveyRows(), row -> true);
    }

    @Test
    void domainsShareOneModelAcrossShards() {
        List<JsonObject> regions = coordinator.rows("""
                WITH regions AS (SELECT region, impute.rollup(s) AS s FROM summaries GROUP BY region)
                SELECT region, e.* FROM (SELECT *, impute.rollup(s) OVER () AS whole FROM regions) q,
                  impute.mean(s, sample => whole) e""");
        assertThat(regions).hasSize(3);
        for (JsonObject region : regions) {
            assertMatchesOracle(
                    region,
                    surveyRows(),
                    row -> row.domain() == region.get("region").getAsInt());
        }
    }

    @Test
    void theShardsAreAskedAsynchronously() {
        assertThat(coordinator.rows("EXPLAIN " + MEAN))
                .filteredOn(line -> line.toString().contains("Async Foreign Scan"))
                .hasSize(2);
    }

    @Test
    void theBytesMovedDoNotGrowWithTheRows() {
        // The first query also pays for logging in.
        bytesMovedFor(ROWS);
        long few = bytesMovedFor(ROWS);
        // Copies, because a summary does grow when a PSU gets its first gap or its first respondent.
        shards.forEach(shard -> shard.execute("INSERT INTO people SELECT p.* FROM people p, generate_series(1, 99)"));
        assertThat(bytesMovedFor(100 * ROWS)).isEqualTo(few).isPositive();
    }

    @Test
    void aShardThatIsDownGivesAnErrorAndNoPartialEstimate() {
        try (TestServer doomed = TestServer.start(Map.of());
                Database shard = doomed.installedDatabase()) {
            attach(2, shard, port(shard));
            shard.execute("INSERT INTO people " + people(ROWS + 1, ROWS + 30));
            assertThat(number(coordinator.row(MEAN), "n")).isEqualTo(ROWS + 30);
        }
        // Once on the connection that was lost, and once on none.
        assertRefused(() -> coordinator.rows(MEAN), "08001", "shard2");
        assertRefused(() -> coordinator.rows(MEAN), "08001", "shard2");
        assertRefused(() -> coordinator.rows("SELECT * FROM impute.estimate('people', 'mean', 'age')"), "08001");
    }

    @Test
    void estimateOnForeignPartitionsMovesTheRowsAndSaysSo() {
        coordinator.execute("""
                SELECT impute.set_design('people', weight => 'weight', strata => 'stratum', psu => 'psu');
                SELECT impute.fill('people', 'income', 'regression', predictors => '{age}')""");
        JsonObject moved = coordinator.row("SELECT * FROM impute.estimate('people_imputed', 'mean', 'income')");
        assertMatchesOracle(moved, surveyRows(), row -> true);
        assertThat(moved.get("notes").toString()).containsIgnoringCase("foreign");
    }

    @Test
    void aSummaryOfEachLoadMergesWithoutTheRows() {
        List<SurveyRow> rows = surveyRows();
        coordinator.execute("CREATE TABLE daily (day int PRIMARY KEY, s impute.summary)");
        for (int day = 0; day < 6; day++) {
            coordinator.execute("INSERT INTO daily SELECT " + day + ", " + SUMMARY + " FROM all_people WHERE id % 6 = "
                    + day + "; DELETE FROM all_people WHERE id % 6 = " + day);
        }
        coordinator.execute("DROP TABLE all_people");
        assertMatchesOracle(coordinator.row(MEAN.replace("summaries", "daily")), rows, row -> true);
    }

    private static String people(int first, int last) {
        return """
                SELECT * FROM (
                  SELECT id, id % 2 AS shard, id % 5 AS stratum, id / 5 % 3 AS psu, 10 + id % 7 AS weight,
                    id / 17 % 3 AS region, 20 + id % 47 AS age,
                    CASE WHEN id % 11 > 2 THEN 60 * (id % 47) + id * 7919 % 2003 END AS income
                """ + "FROM generate_series(" + first + ", " + last + ") id) generated";
    }

    private void attach(int number, Database shard, int port) {
        shard.execute("CREATE TABLE people AS " + people(1, ROWS) + " WHERE shard = " + number
                + "; CREATE VIEW summaries AS SELECT " + number + " AS shard, region, " + SUMMARY
                + " AS s FROM people GROUP BY region");
        Map<String, String> login = shard.environment();
        coordinator.execute("""
                CREATE SERVER shard%1$d FOREIGN DATA WRAPPER postgres_fdw
                  OPTIONS (host '127.0.0.1', port '%2$d', dbname '%3$s', async_capable 'true');
                CREATE USER MAPPING FOR CURRENT_USER SERVER shard%1$d OPTIONS (user 'postgres', password '%4$s');
                CREATE FOREIGN TABLE people%1$d PARTITION OF people FOR VALUES IN (%1$d)
                  SERVER shard%1$d OPTIONS (table_name 'people');
                CREATE FOREIGN TABLE summaries%1$d PARTITION OF summaries FOR VALUES IN (%1$d)
                  SERVER shard%1$d OPTIONS (table_name 'summaries')
                """.formatted(number, port, login.get("PGDATABASE"), login.get("PGPASSWORD")));
    }

    private static int port(Database database) {
        return Integer.parseInt(database.environment().get("PGPORT"));
    }

    private long bytesMovedFor(int rows) {
        long before = relays.stream().mapToLong(CountingRelay::bytes).sum();
        assertThat(number(coordinator.row(MEAN), "n")).isEqualTo(rows);
        return relays.stream().mapToLong(CountingRelay::bytes).sum() - before;
    }

    private List<SurveyRow> surveyRows() {
        return coordinator.rows("SELECT * FROM all_people").stream()
                .map(row -> new SurveyRow(
                        number(row, "income"),
                        new double[] {number(row, "age")},
                        null,
                        number(row, "weight"),
                        new double[0],
                        row.get("stratum").getAsString(),
                        row.get("psu").getAsString(),
                        row.get("region").getAsInt()))
                .toList();
    }

    private static void assertMatchesOracle(JsonObject result, List<SurveyRow> rows, Predicate<SurveyRow> domain) {
        Oracle oracle = Oracle.filling(rows);
        ToDoubleFunction<double[]> mean = oracle.honest(true, domain);
        assertClose(number(result, "estimate"), mean.applyAsDouble(oracle.weights()));
        assertClose(number(result, "std_error"), new OracleDesign(rows).linearized(mean), 1e-6);
    }

    private static double number(JsonObject row, String column) {
        return Json.number(row.get(column));
    }
}
