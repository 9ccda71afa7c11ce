package org.pgimpute.pljava;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/**
 * Loads the jar's classes before they are needed. PL/Java loads each by a query, which a cancel can break. If the JVM
 * asked for the class itself it remembers that failure for the rest of the session; if we asked, it does not.
 */
final class Classes {
    /** All but the many collections of fastutil that nothing here uses. */
    private static final String NAMES = """
            SELECT pg_catalog.array_agg(e.entryname::pg_catalog.text) FROM sqlj.jar_entry e JOIN sqlj.jar_repository r USING (jarid)
            WHERE r.jarname OPERATOR(pg_catalog.=) 'pgimpute' AND e.entryname OPERATOR(pg_catalog.~) '[.]class$'
              AND e.entryname OPERATOR(pg_catalog.!~) '^it/.*(/(booleans|bytes|chars|floats|shorts|objects)/|Big|Synchronized|Unmodifiable|Immutable|ForkJoin|Singleton|Empty|Set|Spliterators[$]|SubList)'""";

    private static boolean loaded;

    private Classes() {}

    static void load() throws SQLException {
        if (loaded) {
            return;
        }
        Connection connection = DriverManager.getConnection("jdbc:default:connection");
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(NAMES)) {
            String[] entries = rows.next() ? rows.getObject(1, String[].class) : null;
            for (int k = 0; entries != null && k < entries.length; k++) {
                Class.forName(
                        entries[k]
                                .substring(0, entries[k].length() - ".class".length())
                                .replace('/', '.'),
                        false,
                        Classes.class.getClassLoader());
            }
            loaded = true;
        } catch (ClassNotFoundException | NoClassDefFoundError broken) {
            for (Throwable cause = broken; cause != null; cause = cause.getCause()) {
                if (cause instanceof SQLException cancelled) {
                    throw cancelled;
                }
            }
            // A class that is absent is reported if and when it is needed.
            loaded = true;
        }
    }
}
