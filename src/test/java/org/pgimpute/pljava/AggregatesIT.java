package org.pgimpute.pljava;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgimpute.base.Json;
import org.pgimpute.testing.Checks;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.Oracle;
import org.pgimpute.testing.OracleDesign;
import org.pgimpute.testing.RandomSurvey;
import org.pgimpute.testing.SurveyRow;
import org.pgimpute.testing.TestServer;

/** The aggregates as SQL sees them: types, NULLs, messages and plans. */
class AggregatesIT {
    /** Whole predictors, so that every number type holds them. */
    private static final List<SurveyRow> ROWS = RandomSurvey.rows(1, 90, 2, 4).stream()
            .map(row -> row.withValues(row.y(), row.x()[0] * 64, row.x()[1] * 64))
            .toList();

    private static Database database;

    @BeforeAll
    static void load() {
        TestServer.assumePlJava();
        database = TestServer.newDatabase();
        database.execute("""
                CREATE TYPE mood AS ENUM ('low', 'high');
                CREATE DOMAIN code AS int;
                CREATE TABLE survey (
                  y float8, x float8[], cell text, w float8, r float8[], stratum text, psu text, domain int)""");
        for (SurveyRow row : ROWS) {
            database.rows(
                    "INSERT INTO survey VALUES (nullif(?, 'NaN'), ?, ?, ?, ?, ?, ?, ?) RETURNING 1",
                    row.y(),
                    row.x(),
                    row.cell(),
                    row.weight(),
                    row.replicates(),
                    row.stratum(),
                    row.psu(),
                    row.domain());
        }
    }

    @AfterEach
    void reset() {
        database.execute("RESET ALL");
    }

    @AfterAll
    static void disconnect() {
        if (database != null) {
            database.close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"smallint", "int", "bigint", "numeric", "real", "float8"})
    void everyOverloadUnderEveryNumberType(String type) {
        for (String model : List.of("observed(y", "cell_mean(y, cell", "regression(y, x::T[]")) {
            for (String design : List.of("", ", w::T", ", w::T, r::T[]", ", w::T, stratum, psu")) {
                String call =
                        (model + design).replace("T", type).replace("(y", type.contains("int") ? "(y" : "(y::" + type);
                boolean replicated = design.contains("r::");
                compare(
                        database.row("SELECT * FROM impute.mean((SELECT impute." + call + ") FROM survey)"
                                + (replicated ? ", 'jk2')" : ")")),
                        seenBy(call),
                        call,
                        row -> true);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"smallint", "int", "bigint", "numeric", "real", "float8"})
    void anyTypeOfYResolvesBesideAnyTypeOfReplicates(String type) {
        for (String replicates : List.of("smallint", "int", "bigint", "numeric", "real", "float8")) {
            assertClose(
                    database.value(
                                    "SELECT (impute.total(impute.regression(3::%s, ARRAY[1], 2, ARRAY[1, 4]::%s[]), 'jk2')).std_error"
                                            .formatted(type, replicates))
                            .getAsDouble(),
                    Math.sqrt(9 + 36));
        }
    }

    /** A label is PostgreSQL's own text for the value, whatever the session's settings. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "text: '', 'NULL', 'é😀\\', ' a'",
                "varchar: 'a', 'b'",
                "char(2): 'ab', 'cd'",
                "name: 'a', 'b'",
                "smallint: 1, -2",
                "bigint: 9007199254740992, 9007199254740993",
                "code: 1, 2",
                "numeric: 1.5, 100",
                "boolean: true, false",
                "mood: 'low', 'high'",
                "date: '2024-03-10', '2024-03-11', '2011-12-29', '2011-12-31', '1900-01-01'",
                "date: '1582-10-05', '1582-10-15', '0001-01-01', '0044-03-15 BC', '12345-01-01'",
                "date: 'infinity', '-infinity'"
            })
    void labels(String typeAndValues) {
        String[] parts = typeAndValues.split(": ", 2);
        String cells = " FROM unnest(ARRAY[%s, NULL]::%s[]) c".formatted(parts[1], parts[0]);
        List<JsonObject> expected = database.rows("SELECT c::text AS cell" + cells);
        for (String zone : List.of("UTC", "America/Los_Angeles", "Pacific/Apia", "Pacific/Honolulu", "Asia/Tokyo")) {
            database.execute("SET timezone = '" + zone + "'");
            assertThat(database.rows(
                            "SELECT cell FROM impute.cell_means((SELECT impute.cell_mean(1, c)" + cells + "))"))
                    .as(zone)
                    .containsExactlyInAnyOrderElementsOf(expected);
        }
    }

    @Test
    void literalsAndMixedTypesInOneSession() {
        assertThat(database.row("""
                        SELECT (impute.mean(impute.cell_mean(g, 'all', 1, 'one', g))).df AS literal,
                          (impute.mean(impute.cell_mean(g, g > 2, 1, g % 2, date '2020-01-01' + g))).df AS mixed
                        FROM generate_series(1, 6) g""").toString()).isEqualTo("{\"literal\":5.0,\"mixed\":4.0}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            observed(y, nullif(w, 0))                     | 22004 | the weight is NULL
            observed(y, w, array_append(r[1:2], NULL))    | 22004 | replicate weight #3 is NULL
            observed(y, w, ARRAY[1, nullif(domain, 2)])   | 22004 | replicate weight #2 is NULL
            observed(y, w, NULL::int[])                   | 22004 | replicate weight is NULL
            regression(y, ARRAY[1, y])                    | 22004 | predictor #2 is NULL
            regression(y, NULL)                           | 22004 | predictor is NULL
            regression(y, ARRAY[[1, 2], [3, y]])          | 22004 | predictor is NULL
            observed(y, w, nullif(domain, 2), psu)        | 22004 | the stratum is NULL
            observed(y, w, stratum, NULL)                 | 22004 | the PSU is NULL
            observed(y, w - 1)                            | 22000 | the weight is negative
            observed('NaN')                               | 22000 | y is NaN
            regression(y, x[1:domain])                    | 2202E | same number of predictors
            regression(y, array_fill(1, ARRAY[33]))       | 54000 | limit of 32
            cell_mean(y, now())                           | 42804 | a cell must be
            cell_mean(y, ROW(cell, psu))                  | 42804 | a cell must be
            cell_mean(y, x)                               | 42804 | a cell must be
            cell_mean(y, y IS NULL)                       | 22000 | cell "true"
            rollup('junk'::bytea)                         | 22P03 | not a summary
            _finish(42)                                   | 22023 | no aggregate has this state
            """)
    void badInputIsRefusedWithAHint(String call, String state, String words) {
        assertRefused(
                () -> database.rows("SELECT impute.mean(impute." + call + ") FROM survey"), state, words, "Hint: ");
    }

    @Test
    void noRowsGiveNull() {
        assertThat(database.value("""
                        SELECT num_nonnulls(s, (impute.mean(s)).n, impute.coefficients(s))
                        FROM (SELECT impute.regression(y, x) AS s FROM survey WHERE false) q""").getAsInt()).isZero();
        assertThat(database.value("SELECT impute.rollup(NULL) IS NULL FROM survey")
                        .getAsBoolean())
                .isTrue();
    }

    @Test
    void rollupAsAWindowImputesOnceForAllDomains() {
        List<JsonObject> results = database.rows("""
                SELECT e.* FROM (
                  SELECT domain, s, impute.rollup(s) OVER () AS whole
                  FROM (SELECT domain, impute.cell_mean(y, cell, w, stratum, psu) AS s FROM survey GROUP BY 1
                        UNION ALL SELECT 3, NULL) g
                ) q, impute.mean(s, sample => whole) e ORDER BY domain""");
        for (int domain = 0; domain < 3; domain++) {
            int wanted = domain;
            compare(results.get(domain), seenBy("cell, w, psu"), "", row -> row.domain() == wanted);
        }
        assertThat(database.value("""
                        SELECT array_agg((impute.mean(running)).n ORDER BY g) FROM (
                          SELECT g, impute.rollup(s) OVER (ORDER BY g ROWS 1 PRECEDING) AS running
                          FROM (SELECT g, impute.observed(v) s FROM generate_series(2, 4) g, generate_series(1, g) v
                                GROUP BY g) t) q""").toString()).isEqualTo("[2,5,7]");
    }

    @Test
    void rollupInParallelWorkers() {
        database.execute("""
                CREATE TABLE parts WITH (parallel_workers = 2) AS
                  SELECT impute.regression(y, x, w, stratum, psu) AS s FROM survey GROUP BY ctid;
                SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
                SET parallel_leader_participation = off""");
        String query = "SELECT (impute.mean(s)).* FROM (SELECT impute.rollup(s) AS s FROM parts OFFSET 0) q";
        assertThat(database.rows("EXPLAIN (ANALYZE) " + query).toString())
                .contains("Partial Aggregate")
                .containsPattern("Workers Launched: [12]");
        compare(database.row(query), seenBy("x::, w, psu"), "", row -> true);
    }

    @Test
    void eachPartitionIsSummarisedInAWorker() {
        database.execute("""
                CREATE TABLE split (LIKE survey) PARTITION BY LIST (domain);
                CREATE TABLE split0 PARTITION OF split FOR VALUES IN (0) WITH (parallel_workers = 2);
                CREATE TABLE split1 PARTITION OF split DEFAULT WITH (parallel_workers = 2);
                INSERT INTO split TABLE survey;
                SET enable_partitionwise_aggregate = on; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
                SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off""");
        String calls = Stream.of("observed(y", "cell_mean(y, cell", "regression(y, x")
                .flatMap(model -> Stream.of("", ", w", ", w, r", ", w, r::int[]", ", w, stratum, psu")
                        .map(design -> "(impute.mean(impute." + model + design + ")"
                                + (design.contains(", r") ? ", 'brr'" : "") + ")).std_error"))
                .collect(Collectors.joining(", ", "ARRAY[", "] AS errors"));
        String query = "SELECT domain, " + calls + " FROM %s GROUP BY domain ORDER BY domain";
        assertThat(database.rows("EXPLAIN (COSTS OFF) " + query.formatted("split"))
                        .toString())
                .containsPattern("Gather.*Parallel Append.*Aggregate.*split0")
                .doesNotContain("Partial");
        List<JsonObject> inWorkers = database.rows(query.formatted("split"));
        database.execute("UPDATE split SET r[2] = NULL WHERE w = (SELECT max(w) FROM survey)");
        assertThatThrownBy(() -> database.rows(query.formatted("split")))
                .hasMessageContaining("replicate weight #2 is NULL")
                .cause()
                .hasMessageContaining("parallel worker");
        database.execute("SET max_parallel_workers_per_gather = 0");
        Checks.assertAlike("the domains", Json.of(inWorkers), Json.of(database.rows(query.formatted("survey"))));
    }

    /** The aggregates of the first release are still there for stored views, and show what each call gave then. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "regression(y, x, w, 'all', psu)",
                "regression(y, x, w, stratum, 'one')",
                "regression(y, x, w, 'all', 'one')",
                "regression(y, x, w, domain::code, psu::char(9))",
                "regression(y, x::int[], 1, stratum::char(9), psu::varchar)",
                "regression(y::numeric, x::numeric[], w::real, 'low'::mood, domain)",
                "regression(y, '{1,2}')",
                "cell_mean(y, 'all', w, r)",
                "cell_mean(y, NULL, w, '{1,2}')",
                "cell_mean(y, cell::char(9), w, r::smallint[])",
                "observed(y::int, 2, r::bigint[])",
                "observed(y, w::impute.weight, r::impute.replicates)"
            })
    void aReleasedCallGivesTheSameSummary(String call) {
        assertThat(database.value("SELECT impute." + call + " = impute._serial_" + call + " FROM survey")
                        .getAsBoolean())
                .isTrue();
    }

    @Test
    void groupingSetsKeepTheirStatesApart() {
        JsonObject whole = database.row("""
                SELECT e.* FROM (SELECT domain, impute.cell_mean(y, cell, w) AS s FROM survey GROUP BY ROLLUP (domain)
                  OFFSET 0) q, impute.mean(s) e WHERE domain IS NULL""");
        compare(whole, seenBy("cell, w"), "", row -> true);
    }

    @Test
    void predictFillsWhatTheEstimateCounts() {
        Oracle oracle = Oracle.filling(seenBy("x::, w"));
        assertClose(
                database.value("""
                                SELECT sum(w * coalesce(y, impute.predict(b, x))) FROM survey,
                                  (SELECT impute.coefficients(impute.regression(y, x, w)) AS b FROM survey) q""").getAsDouble(),
                oracle.honest(false, row -> true).applyAsDouble(oracle.weights()));
    }

    @Test
    void theSearchPathDoesNotMatter() {
        database.execute("""
                CREATE SCHEMA other;
                CREATE FUNCTION other.num_nulls(VARIADIC float8[]) RETURNS int RETURN 0;
                CREATE FUNCTION other.translate(text, text, text) RETURNS text RETURN '{0}';
                CREATE FUNCTION other.array_append(anycompatiblearray, anycompatible) RETURNS anycompatiblearray
                  LANGUAGE sql AS 'SELECT $1'""");
        for (String path : List.of("''", "other, pg_catalog")) {
            try (Database fresh = new Database(database.endpoint())) {
                fresh.execute("SET search_path = " + path);
                compare(fresh.row("""
                                SELECT * FROM impute.mean((SELECT impute.rollup(s) FROM (
                                  SELECT impute.regression(y, x, w) AS s FROM public.survey GROUP BY cell) q))"""), seenBy("x::, w"), "", row -> true);
                assertRefused(() -> fresh.rows("SELECT impute.regression(y, ARRAY[y]) FROM public.survey"), "22004");
            }
        }
    }

    /** The rows, without the columns that a call does not name. */
    private static List<SurveyRow> seenBy(String call) {
        return ROWS.stream()
                .map(row -> call.contains("x::") ? row : row.withValues(row.y()))
                .map(row -> call.contains("cell") ? row : row.withCell(null))
                .map(row -> call.contains(", w") ? row : row.withWeights(1))
                .map(row -> call.contains("psu") ? row : row.withUnit(null, null))
                .toList();
    }

    private static void compare(JsonObject result, List<SurveyRow> rows, String call, Predicate<SurveyRow> domain) {
        Oracle oracle = call.startsWith("observed") ? Oracle.observed(rows) : Oracle.filling(rows);
        var estimator = oracle.honest(true, domain);
        OracleDesign design = new OracleDesign(rows);
        assertClose(call, result.get("estimate").getAsDouble(), estimator.applyAsDouble(oracle.weights()), 1e-6);
        assertClose(
                call,
                result.get("std_error").getAsDouble(),
                call.contains(" r::") ? design.replicated(estimator, 1) : design.linearized(estimator),
                1e-5);
    }
}
