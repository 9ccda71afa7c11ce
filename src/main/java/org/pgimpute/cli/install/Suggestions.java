package org.pgimpute.cli.install;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.pgimpute.cli.server.Queries;

/** Settings of the server that would help. pgimpute never makes them. */
final class Suggestions {
    /** One row of {@code status}. */
    record Suggestion(String item, String state, String remedy) {}

    /** A role that may not read a setting does not find it in pg_settings, and gets no advice on it. */
    private record Rule(String setting, String condition, Suggestion suggestion) {}

    private static final List<Rule> RULES = List.of(
            new Rule(
                    "client_connection_check_interval",
                    "setting = '0'",
                    new Suggestion(
                            "cancels",
                            "do not end a SQL call's wait for a lock",
                            "Set client_connection_check_interval = 500 in postgresql.conf.")),
            new Rule(
                    "pljava.vmoptions",
                    "coalesce(setting, '') !~ 'SharedArchiveFile'",
                    new Suggestion(
                            "first call",
                            "loads Java's classes anew in each connection",
                            "Add a class-data archive to pljava.vmoptions (-XX:SharedArchiveFile); docs/install.md shows how.")),
            new Rule(
                    "pljava.vmoptions",
                    "coalesce(setting, '') !~ '[+]Use[A-Za-z0-9]+GC'",
                    new Suggestion(
                            "garbage collector",
                            "starts its own threads in each connection",
                            "Add -XX:+UseSerialGC to pljava.vmoptions.")),
            new Rule(
                    "pljava.vmoptions",
                    "setting ~ 'TieredStopAtLevel=[0-3]'",
                    new Suggestion(
                            "compiler",
                            "does not optimize long scans",
                            "Take -XX:TieredStopAtLevel out of pljava.vmoptions.")),
            new Rule(
                    "max_parallel_workers_per_gather",
                    "setting::int < 2",
                    new Suggestion(
                            "large tables",
                            "are read by one process",
                            "Set max_parallel_workers_per_gather to 2, 3 or 4 if the server has the cores.")));

    private Suggestions() {}

    /** In a session that has started PL/Java, as its settings are unknown until then. */
    static List<Suggestion> of(Connection connection) throws SQLException {
        List<Suggestion> found = new ArrayList<>();
        for (Rule rule : RULES) {
            if (Queries.holds(
                    connection,
                    "EXISTS (SELECT FROM pg_catalog.pg_settings WHERE CASE WHEN name = ? THEN " + rule.condition
                            + " END)",
                    rule.setting)) {
                found.add(rule.suggestion);
            }
        }
        return found;
    }
}
