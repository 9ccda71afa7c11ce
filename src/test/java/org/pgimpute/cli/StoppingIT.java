package org.pgimpute.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** Signals, cancels and timeouts end a command, leave nothing running on the server, and change nothing. */
@DisabledOnOs(OS.WINDOWS)
class StoppingIT {
    /** The promise is one second; the rest is slack for a busy machine. Left alone, the work takes minutes. */
    private static final Duration PROMPTLY = Duration.ofSeconds(5);

    private static final String SESSIONS =
            " FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()";
    private static final String LONG_FILL =
            "fill t --chained --target y,z --predictors x --iterations 1000 --imputations 20 --engine ";
    private static final String SLOW_READ = "wait_event = 'PgSleep' AND query LIKE 'COPY%'";
    private static final String CLIENT_COMPUTES = "query LIKE '%pg_sleep($1)' AND now() - xact_start > '1 s'";

    @TempDir
    Path folder;

    private Database database;
    private Process process;

    @AfterEach
    void cleanUp() {
        if (process != null) {
            process.destroyForcibly();
        }
        if (database != null) {
            database.rows("SELECT pg_cancel_backend(pid)" + SESSIONS);
            database.close();
        }
    }

    private void connect(String engine) {
        if (engine.equals("server")) {
            TestServer.assumePlJava();
        }
        database = TestServer.newDatabase();
    }

    private JsonObject fillOnce(String engine) {
        connect(engine);
        database.execute("""
                CREATE TABLE t AS SELECT id, sin(7 * id) AS x, CASE WHEN id % 3 > 0 THEN sin(id) END AS y,
                  CASE WHEN id % 5 > 0 THEN cos(id) END AS z FROM generate_series(1, 20000) id;
                ALTER TABLE t ADD PRIMARY KEY (id)""");
        Invocation.on(database, "fill t --target y --method mean --engine client")
                .succeeded();
        return view();
    }

    private JsonObject view() {
        return database.row("SELECT pg_get_viewdef('t_imputed'), count(y), sum(y) FROM t_imputed");
    }

    /** A table large enough to be read over several connections, whose policy makes every row slow to read. */
    private Database readerOfSlowTable() {
        connect("client");
        String role = "reader_" + database.value("SELECT current_database()").getAsString();
        Database reader = database.newRole(role);
        Invocation.on(database, "install --grant " + role).succeeded();
        database.execute("""
                CREATE TABLE slow WITH (fillfactor = 10) AS SELECT y::float8, repeat('x', 900) FROM generate_series(1, 9000) y;
                CREATE POLICY slowly ON slow USING (pg_sleep(60 + y) IS NOT NULL);
                ALTER TABLE slow ENABLE ROW LEVEL SECURITY; GRANT SELECT ON slow TO PUBLIC""");
        return reader;
    }

    private void launch(Database as, String words, Object... more) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:ActiveProcessorCount=2",
                "-jar",
                "target/pgimpute.jar"));
        command.addAll(List.of(words.split(" ")));
        List.of(more).forEach(word -> command.add(word.toString()));
        ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
        builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
        builder.environment().putAll(as.environment());
        process = builder.start();
    }

    private CompletableFuture<Invocation> meanwhile(String words, Object... more) {
        return CompletableFuture.supplyAsync(
                () -> Invocation.on(database, words, more), task -> new Thread(task).start());
    }

    private void awaitSessions(int count, String condition, Duration patience) throws InterruptedException {
        long end = System.nanoTime() + patience.toNanos();
        while (database.value("SELECT count(*)" + SESSIONS + " AND " + condition)
                        .getAsInt()
                != count) {
            assertThat(System.nanoTime())
                    .as(count + " sessions with " + condition)
                    .isLessThan(end);
            Thread.sleep(10);
        }
    }

    private void awaitSessions(int count, String condition) throws InterruptedException {
        awaitSessions(count, condition, Duration.ofSeconds(50));
    }

    private void signal(String name) throws IOException, InterruptedException {
        assumeTrue(!name.equals("INT") || !ignoresCtrlC(), "a background job and its children ignore SIGINT");
        new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                .start()
                .waitFor();
        assertThat(process.waitFor(PROMPTLY.toMillis(), TimeUnit.MILLISECONDS)).isTrue();
        assertThat(new String(process.getInputStream().readAllBytes(), UTF_8)).isEmpty();
        assertThat(process.exitValue()).isEqualTo(name.equals("INT") ? 130 : 143);
        awaitSessions(0, "true", PROMPTLY);
    }

    private static boolean ignoresCtrlC() throws IOException, InterruptedException {
        return new ProcessBuilder("sh", "-c", "kill -INT $$").start().waitFor() == 0;
    }

    /** Repeats the call, since a cancel is lost if it falls in the instant between two statements. */
    private String stopWith(String function, CompletableFuture<Invocation> command) throws InterruptedException {
        for (int attempt = 0; attempt < 3 && !command.isDone(); attempt++) {
            database.rows("SELECT " + function + "(pid)" + SESSIONS);
            Thread.sleep(300);
        }
        return refusalOf(command);
    }

    private String refusalOf(CompletableFuture<Invocation> command) throws InterruptedException {
        assertThat(command).succeedsWithin(PROMPTLY);
        awaitSessions(0, "true", PROMPTLY);
        return command.join().refusal();
    }

    private void setForNewSessions(String setting) {
        database.execute("ALTER ROLE CURRENT_USER IN DATABASE "
                + database.value("SELECT current_database()").getAsString() + " SET " + setting);
    }

    @ParameterizedTest
    @CsvSource({"client,INT", "server,TERM"})
    void signalDuringAFillLeavesTheEarlierView(String engine, String signal) throws Exception {
        JsonObject before = fillOnce(engine);
        launch(database, LONG_FILL + engine);
        awaitSessions(1, "now() - xact_start > '2 s'");
        signal(signal);
        assertThat(view()).isEqualTo(before);
    }

    @Test
    void signalDuringAnEstimateStopsEveryConnection() throws Exception {
        launch(readerOfSlowTable(), "estimate slow --variable y --engine client");
        awaitSessions(2, SLOW_READ);
        signal("TERM");
    }

    @Test
    void signalStopsAFillThatWaitsForALockInsidePlJava() throws Exception {
        JsonObject before = fillOnce("server");
        // The check for a deadlock would wake the waiting session too.
        setForNewSessions("deadlock_timeout = '1 h'");
        database.execute("SELECT pg_advisory_lock(7)");
        onCreateTable("PERFORM pg_advisory_xact_lock(7)");
        launch(database, "fill t --target y --method regression --predictors x --engine server");
        awaitSessions(1, "wait_event_type = 'Lock'");
        signal("TERM");
        assertThat(view()).isEqualTo(before);
    }

    @Test
    void signalStopsALoadThatWaitsForALock() throws Exception {
        connect("client");
        database.execute("SELECT pg_advisory_lock(7)");
        onCreateTable("PERFORM pg_advisory_xact_lock(7)");
        launch(database, "load", Files.writeString(folder.resolve("t.csv"), "a,b\n1,2\n"));
        awaitSessions(1, "wait_event_type = 'Lock'");
        signal("TERM");
        assertThat(database.value("SELECT to_regclass('t')").isJsonNull()).isTrue();
    }

    private void onCreateTable(String statement) {
        database.execute(
                "CREATE FUNCTION hook() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN " + statement
                        + "; END'; CREATE EVENT TRIGGER hook ON ddl_command_end WHEN TAG IN ('CREATE TABLE') EXECUTE FUNCTION hook()");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void cancelOfEitherConnectionStopsAParallelRead(int which) throws Exception {
        launch(readerOfSlowTable(), "estimate slow --variable y --engine client");
        awaitSessions(2, SLOW_READ);
        database.rows(
                "SELECT pg_cancel_backend(pid) FROM (SELECT pid" + SESSIONS
                        + " ORDER BY backend_start OFFSET ? LIMIT 1) one",
                which);
        awaitSessions(0, "true", PROMPTLY);
        assertThat(new String(process.getInputStream().readAllBytes(), UTF_8)).contains("[57014]");
    }

    @ParameterizedTest
    @CsvSource({"pg_cancel_backend,57014", "pg_terminate_backend,57P01"})
    void serverStopsTheClientWhileItComputes(String function, String state) throws Exception {
        JsonObject before = fillOnce("client");
        CompletableFuture<Invocation> fill = meanwhile(LONG_FILL + "client");
        awaitSessions(1, CLIENT_COMPUTES);
        assertThat(stopWith(function, fill)).contains(state);
        assertThat(view()).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"client", "server"})
    void timeoutOfTheRoleBoundsAWholeFill(String engine) throws Exception {
        JsonObject before = fillOnce(engine);
        // Long enough for the server's JVM to start, as a timeout during that ends in another error.
        int seconds = engine.equals("server") ? 6 : 1;
        setForNewSessions("statement_timeout = '" + seconds + " s'");
        CompletableFuture<Invocation> fill = meanwhile(LONG_FILL + engine);
        Thread.sleep(1000L * seconds);
        assertThat(refusalOf(fill)).contains("timeout", "[57014]");
        assertThat(view()).isEqualTo(before);
    }

    @Test
    void timeoutBoundsAWholeLoad() throws Exception {
        connect("client");
        onCreateTable("PERFORM pg_sleep(0.6); IF to_regclass(''t'') IS NOT NULL THEN"
                + " ALTER TABLE t ADD CHECK (pg_sleep(0.3 * a) IS NOT NULL); END IF");
        setForNewSessions("statement_timeout = '1 s'");
        Path file = Files.writeString(folder.resolve("t.csv"), "a,b\n1,2\n1,3\n");
        assertThat(refusalOf(meanwhile("load", file))).contains("timeout", "[57014]");
        assertThat(database.value("SELECT to_regclass('t')").isJsonNull()).isTrue();
    }
}
