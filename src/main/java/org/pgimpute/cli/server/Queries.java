package org.pgimpute.cli.server;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/** Short statements with bound values. */
public final class Queries {
    private Queries() {}

    /** Work on a connection. */
    public interface Work<T> {
        T run() throws SQLException;
    }

    public static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            statement.execute(sql);
        }
    }

    /** The first column of every row, without the NULLs. */
    public static List<String> texts(Connection connection, String sql, Object... values) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < values.length; i++) {
                statement.setObject(i + 1, values[i]);
            }
            List<String> texts = new ArrayList<>();
            try (ResultSet rows = statement.executeQuery()) {
                while (rows.next()) {
                    String text = rows.getString(1);
                    if (text != null) {
                        texts.add(text);
                    }
                }
            }
            return texts;
        }
    }

    /** A query's rows in the form in which the engine gives its own. */
    public static List<JsonObject> rows(Connection connection, String query, Object... values) throws SQLException {
        return objects(connection, "SELECT to_json(q.*) FROM (" + query + ") q", values);
    }

    /** The rows of a query whose one column holds JSON objects. */
    public static List<JsonObject> objects(Connection connection, String sql, Object... values) throws SQLException {
        return texts(connection, sql, values).stream()
                .map(row -> JsonParser.parseString(row).getAsJsonObject())
                .toList();
    }

    /** Whether a condition is true; NULL is not. */
    public static boolean holds(Connection connection, String condition, Object... values) throws SQLException {
        return !texts(connection, "SELECT 1 WHERE " + condition, values).isEmpty();
    }

    public static String identifier(Connection connection, String name) throws SQLException {
        return connection.unwrap(PGConnection.class).escapeIdentifier(name);
    }

    /** Commits the work, or rolls it back if it throws. The connection is in autocommit before and after. */
    public static <T> T transaction(Connection connection, Work<T> work) throws SQLException {
        connection.setAutoCommit(false);
        try {
            T result = work.run();
            connection.commit();
            connection.setAutoCommit(true);
            return result;
        } catch (SQLException | RuntimeException | Error failure) {
            try {
                connection.rollback();
                connection.setAutoCommit(true);
            } catch (SQLException connectionLost) {
                failure.addSuppressed(connectionLost);
            }
            throw failure;
        }
    }

    /** What the server said, with its detail and hint but without its context. */
    public static String message(SQLException failure) {
        ServerErrorMessage server = fromServer(failure);
        return cause(failure) + (server == null || server.getHint() == null ? "" : ". " + server.getHint());
    }

    /** The same without the hint. */
    public static String cause(SQLException failure) {
        ServerErrorMessage server = fromServer(failure);
        return server == null
                ? String.valueOf(failure.getMessage())
                : server.getMessage() + (server.getDetail() == null ? "" : " (" + server.getDetail() + ")");
    }

    private static @Nullable ServerErrorMessage fromServer(SQLException failure) {
        return failure instanceof PSQLException error ? error.getServerErrorMessage() : null;
    }
}
