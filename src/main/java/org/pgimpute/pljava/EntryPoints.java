package org.pgimpute.pljava;

import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Objects;
import java.util.Timer;

/**
 * Loads the jar's classes before they are needed. PL/Java loads each by a query, which a cancel can break. If the JVM
 * asked for the class itself it remembers that failure for the rest of the session; if we asked, it does not.
 *
 * <p>So an entry point calls {@link #loadClasses} before it touches any other class. It inherits the method because a
 * superclass, unlike any other, is there as soon as the entry point is.
 */
abstract class EntryPoints {
    private static final String NAMES = """
            SELECT pg_catalog.array_agg(e.entryname::pg_catalog.text)
            FROM sqlj.jar_entry e JOIN sqlj.jar_repository r USING (jarid)
            WHERE r.jarname OPERATOR(pg_catalog.=) 'pgimpute' AND e.entryname OPERATOR(pg_catalog.~) '[.]class$'""";

    private static boolean loaded;

    EntryPoints() {}

    static void loadClasses() throws SQLException {
        if (!loaded) {
            // The timer's thread does what ExitGuard does, without two unguarded queries to load that class.
            Timer guard = new Timer("pgimpute-exit-guard");
            try {
                load(names());
            } finally {
                guard.cancel();
            }
            loaded = true;
        }
    }

    private static String[] names() throws SQLException {
        try (Statement statement =
                        DriverManager.getConnection("jdbc:default:connection").createStatement();
                ResultSet rows = statement.executeQuery(NAMES)) {
            rows.next();
            return Objects.requireNonNullElse(rows.getObject(1, String[].class), new String[0]);
        }
    }

    private static void load(String[] entries) throws SQLException {
        for (String entry : entries) {
            try {
                Class.forName(
                        entry.substring(0, entry.lastIndexOf('.')).replace('/', '.'),
                        false,
                        EntryPoints.class.getClassLoader());
            } catch (ClassNotFoundException | NoClassDefFoundError broken) {
                // A class that is merely absent is reported if and when it is needed.
                for (Throwable cause = broken; cause != null; cause = cause.getCause()) {
                    if (cause instanceof SQLException cancelled) {
                        throw cancelled;
                    }
                }
            }
        }
    }
}
