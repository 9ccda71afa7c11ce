package org.pgimpute.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.pgimpute.testing.Database;

/** The benchmark's data, sessions and peers. */
final class Bench {
    static final String REPLICATES =
            IntStream.rangeClosed(1, 80).mapToObj(k -> "rw" + k).collect(joining(", "));
    static final String FLOOR = "SELECT count(ARRAY[" + REPLICATES + "]::float8[]) FROM survey";

    final Database database;
    private final Path psql;

    Bench(Database database, Path psql) {
        this.database = database;
        this.psql = psql;
        String replicates = IntStream.rangeClosed(1, 80)
                .mapToObj(k -> ", (w * (0.3 + 1.4 * random()))::int AS rw" + k)
                .collect(joining());
        database.execute("""
                SELECT setseed(0.1);
                CREATE FUNCTION normal() RETURNS float8 RETURN sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random());
                CREATE TABLE survey AS
                SELECT id, state, id %% 100 AS stratum, id / 100 %% 10 AS psu, x1, x2, x3, x4,
                  CASE WHEN random() > 0.2 + 0.2 * (x1 > 0)::int THEN 10 + 2 * x1 - x2 + x3 / 2 + state / 50.0 + normal() END AS y, w %s
                FROM (SELECT id, floor(51 * random())::int AS state, normal() AS x1, normal() AS x2, normal() AS x3, normal() AS x4,
                        (50 + 100 * random())::int AS w FROM generate_series(1, 1000000) id) rows
                """.formatted(replicates));
        prepare("survey");
    }

    void prepare(String table) {
        database.execute("VACUUM (FREEZE, ANALYZE) " + table);
    }

    /** A session whose JVM starts with these options. */
    Database session(String jvmOptions) {
        Database session = new Database(database.endpoint());
        session.execute("SET pljava.vmoptions = '" + jvmOptions + " "
                + database.value("SELECT coalesce(current_setting('pljava.vmoptions', true), '')")
                        .getAsString() + "'");
        return session;
    }

    /** The same, with the parallel workers that PostgreSQL allows by default. */
    Database parallelSession(String jvmOptions) {
        Database session = session(jvmOptions);
        session.execute("SET max_parallel_workers_per_gather = 2");
        return session;
    }

    Supplier<List<JsonObject>> onNewConnection(String jvmOptions, String query) {
        return () -> {
            try (Database session = session(jvmOptions)) {
                return session.rows(query);
            }
        };
    }

    private boolean lacks(String table) {
        return database.value("SELECT to_regclass(?) IS NULL", table).getAsBoolean();
    }

    /** Makes the table small of 5,000 rows, and its view filled_small. */
    void small() {
        copy("small", "SELECT * FROM survey WHERE id <= 5000");
    }

    /** Makes the table large of ten million rows, and its view filled_large. */
    void large() {
        copy("large", "SELECT survey.* FROM generate_series(1, 10), LATERAL (SELECT * FROM survey OFFSET 0) survey");
    }

    private void copy(String table, String query) {
        if (lacks(table)) {
            database.execute("CREATE TABLE " + table + " AS " + query);
            prepare(table);
            fill(table, "filled_" + table, "{x1,x2,x3,x4}");
        }
    }

    /** Gives a table the replicate design, and fills y by regression into the named view. */
    void fill(String table, String view, String predictors) {
        database.rows(
                "SELECT impute.set_design(?::regclass, weight => 'w', replicates => 'rw', variance => 'sdr')", table);
        database.rows(
                "SELECT impute.fill(?::regclass, 'y', 'regression', predictors => ?::text[], categorical => ?::text[], view => ?)",
                table,
                predictors,
                predictors.contains("state") ? "{state}" : "{}",
                view);
    }

    /** Writes a query's rows to a CSV file, as one would for R, and returns the seconds taken. */
    double export(String query, Path file) {
        long start = System.nanoTime();
        ProcessBuilder process = new ProcessBuilder(
                        psql.toString(), "-Xqc", "COPY (" + query + ") TO STDOUT (FORMAT csv, HEADER)")
                .redirectOutput(file.toFile());
        process.environment().putAll(database.environment());
        output(process);
        return (System.nanoTime() - start) / 1e9;
    }

    /** The numbers that an R script of the resources prints. */
    static double[] runR(String script, String... arguments) {
        List<String> command = new ArrayList<>(List.of("Rscript", "src/test/resources/bench/" + script));
        command.addAll(List.of(arguments));
        return Arrays.stream(output(new ProcessBuilder(command)).strip().split("\\s+"))
                .mapToDouble(Double::parseDouble)
                .toArray();
    }

    static Path scratchFile() {
        Path file = Path.of("target", "bench.csv");
        file.toFile().deleteOnExit();
        return file;
    }

    static String output(ProcessBuilder builder) {
        try {
            Process process = (builder.redirectError().equals(ProcessBuilder.Redirect.PIPE)
                            ? builder.redirectError(ProcessBuilder.Redirect.INHERIT)
                            : builder)
                    .start();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            assertThat(process.waitFor())
                    .as("the exit status of %s", builder.command())
                    .isZero();
            return output;
        } catch (IOException | InterruptedException failed) {
            throw new IllegalStateException("the benchmark needs psql, and R with survey, mice and data.table", failed);
        }
    }

    static void agree(JsonObject one, JsonObject other) {
        for (String column : List.of("estimate", "std_error")) {
            assertThat(one.get(column).getAsDouble())
                    .as(column)
                    .isCloseTo(other.get(column).getAsDouble(), withinPercentage(1e-5));
        }
    }
}
