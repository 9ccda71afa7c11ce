package org.pgimpute.cli.install;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.server.Queries;

/** The workers of a Citus cluster, reached through its coordinator. Citus sends them our functions, but not the jar or the rights to PL/Java. */
final class CitusWorkers {
    /** Those that were made before the database had Citus are unknown to it. */
    private static final String UNDISTRIBUTED = """
            SELECT p.oid FROM pg_proc p
            WHERE pronamespace = 'impute'::regnamespace
              AND (prokind = 'a' OR proname ~ '^_add_(observed|cell_mean|regression)$' OR proname IN ('_check_array', '_summarise', '_feed', '_feed_batch', '_next_batch', '_in_parallel', '_plan', '_raise', '_admit'))
              AND NOT EXISTS (SELECT FROM pg_dist_object WHERE classid = 'pg_proc'::regclass AND objid = p.oid) ORDER BY 1""";

    private final Connection connection;

    /** One worker's answer to a command. */
    private record Answer(String worker, boolean success, String result) {}

    private CitusWorkers(Connection connection) {
        this.connection = connection;
    }

    /** Empty unless the database has Citus and workers. Refuses a database that is itself a worker's. */
    static Optional<CitusWorkers> of(Connection connection) throws SQLException {
        if (!Queries.holds(connection, "pg_catalog.to_regclass('pg_catalog.pg_dist_node') IS NOT NULL")) {
            return Optional.empty();
        }
        if (Queries.holds(connection, "(SELECT groupid <> 0 FROM pg_catalog.pg_dist_local_group)")) {
            throw new Refusal(
                    "0A000", "this is a Citus worker", "Connect to the coordinator, which sets up its workers.");
        }
        return Queries.holds(connection, "EXISTS (SELECT FROM pg_catalog.pg_dist_node WHERE groupid <> 0)")
                ? Optional.of(new CitusWorkers(connection))
                : Optional.empty();
    }

    /** Why the workers cannot have PL/Java, if so. Refuses if one does not answer. */
    Optional<Refusal> obstacle() throws SQLException {
        List<String> lacking = otherThan(
                "t",
                require(ask("SELECT EXISTS (SELECT FROM pg_catalog.pg_available_extensions WHERE name = 'pljava')")));
        return lacking.isEmpty()
                ? Optional.empty()
                : Optional.of(new Refusal(
                        "0A000",
                        "PL/Java is missing on the Citus worker " + String.join(", ", lacking),
                        "Add its package there, set pljava.libjvm_location, and run pgimpute install again."));
    }

    /** Before the migrations, in a transaction that has committed: Citus does not send an extension that is older than itself. */
    void enablePlJava() throws SQLException {
        run(List.of("CREATE EXTENSION IF NOT EXISTS pljava"));
    }

    /** After the migrations have committed. Returns whether a worker's jar had to change. */
    boolean provide(ServerJar jar) throws SQLException {
        boolean outdated = !outdated(require(ask(ServerJar.DIGEST))).isEmpty();
        if (outdated) {
            run(Stream.concat(Stream.of("CREATE SCHEMA IF NOT EXISTS impute"), jar.statements().stream())
                    .toList());
        }

        run(Grants.statementsForJava(connection));
        return outdated;
    }

    /**
     * After the jar, as a worker looks for the method of each function that it is sent. Each has a transaction of its own, as
     * Citus sends what a function depends on over another connection.
     */
    void distributeFunctions() throws SQLException {
        for (String function : Installation.inTurn(connection, () -> Queries.texts(connection, UNDISTRIBUTED))) {
            Installation.inTurn(
                    connection,
                    () -> Queries.texts(connection, "SELECT create_distributed_function(?::oid)::text", function));
        }
    }

    /** Refuses unless each worker answers, and has the coordinator's jar. Returns their number. */
    int requireReady() throws SQLException {
        List<Answer> answers = ask(ServerJar.DIGEST);
        List<String> outdated = outdated(answers);
        if (!outdated.isEmpty()) {
            throw new Refusal(
                    "55000",
                    "the Citus worker " + String.join(", ", outdated) + " is down, or lacks the coordinator's jar",
                    "Start it if it is down, and run pgimpute install.");
        }
        return answers.size();
    }

    void removeJar() throws SQLException {
        run(
                List.of(
                        "IF pg_catalog.to_regclass('sqlj.jar_repository') IS NOT NULL THEN DELETE FROM sqlj.jar_repository WHERE jarname = 'pgimpute'; END IF"));
    }

    private List<String> outdated(List<Answer> digests) throws SQLException {
        return otherThan(Queries.texts(connection, ServerJar.DIGEST).get(0), digests);
    }

    private static List<String> otherThan(String expected, List<Answer> answers) {
        return answers.stream()
                .filter(answer -> !answer.success || !answer.result.equals(expected))
                .map(Answer::worker)
                .toList();
    }

    /** Runs statements of PL/pgSQL on each worker, as one transaction that stays on that worker. */
    private void run(List<String> statements) throws SQLException {
        String body =
                "BEGIN SET LOCAL search_path = pg_catalog, pg_temp; SET LOCAL citus.enable_ddl_propagation = off; "
                        + statements.stream().map(statement -> statement + "; ").collect(Collectors.joining()) + "END";
        require(ask("DO "
                + Queries.texts(connection, "SELECT pg_catalog.quote_literal(?::text)", body)
                        .get(0)));
    }

    private List<Answer> ask(String command) throws SQLException {
        return Queries.rows(
                        connection,
                        "SELECT nodename || ':' || nodeport AS worker, success, result FROM pg_catalog.run_command_on_workers(?)",
                        command)
                .stream()
                .map(Options::new)
                .map(row -> new Answer(row.required("worker"), row.flag("success", false), row.required("result")))
                .toList();
    }

    private static List<Answer> require(List<Answer> answers) {
        for (Answer answer : answers) {
            if (!answer.success) {
                throw new Refusal(
                        "08006",
                        "the Citus worker " + answer.worker + " failed ("
                                + answer.result.replaceFirst("^ERROR:\\s*", "") + ")",
                        "Mend that and run the command again.");
            }
        }
        return answers;
    }
}
