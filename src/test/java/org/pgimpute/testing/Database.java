package org.pgimpute.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.sql.Array;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.pgimpute.base.Json;
import org.pgimpute.cli.server.Endpoint;
import org.pgimpute.cli.server.Queries;

/** One database of a test server, seen by one role. Its own statements share a session, in autocommit. */
public final class Database implements AutoCloseable {
    private final Endpoint endpoint;
    private Connection session;

    /** An SQL error, unchecked so that tests can use lambdas. Its message has the detail and the hint. */
    public static final class Failure extends RuntimeException {
        private static final long serialVersionUID = 1L;

        public Failure(SQLException cause) {
            super(cause.getSQLState() + ": " + Queries.message(cause), cause);
        }

        public String sqlState() {
            return ((SQLException) getCause()).getSQLState();
        }
    }

    public Database(Endpoint endpoint) {
        this.endpoint = endpoint;
    }

    public Endpoint endpoint() {
        return endpoint;
    }

    /** A JDBC URL with the credentials. */
    public String url() {
        return endpoint.jdbcUrl();
    }

    /** PGHOST, PGPORT, PGDATABASE, PGUSER and PGPASSWORD. */
    public Map<String, String> environment() {
        return endpoint.environment();
    }

    /** A new connection, for the caller to close. */
    public Connection connect() {
        return unchecked(endpoint::connect);
    }

    /** The connection that {@link #execute} and {@link #rows} use. */
    public Connection session() {
        if (session == null) {
            session = connect();
        }
        return session;
    }

    /** Creates a role that can log in and no more, and returns this database as it sees it. Roles are server-wide. */
    public Database newRole(String name) {
        String password = UUID.randomUUID().toString();
        String role = unchecked(() -> Queries.identifier(session(), name));
        execute("CREATE ROLE " + role + " LOGIN PASSWORD '" + password + "'");
        return new Database(endpoint.as(name, password));
    }

    /** Runs one statement or several. */
    public void execute(String sql) {
        try {
            Queries.execute(session(), sql);
        } catch (SQLException failure) {
            throw new Failure(failure);
        }
    }

    /** Numbers, booleans, arrays and JSON keep their kind, as {@link Json#of} writes them; all else is text. */
    public List<JsonObject> rows(String sql, Object... values) {
        return unchecked(() -> {
            try (PreparedStatement statement = session().prepareStatement(sql)) {
                for (int i = 0; i < values.length; i++) {
                    statement.setObject(i + 1, values[i]);
                }
                return read(statement.executeQuery());
            }
        });
    }

    public JsonObject row(String sql, Object... values) {
        List<JsonObject> rows = rows(sql, values);
        assertThat(rows).as(sql).hasSize(1);
        return rows.get(0);
    }

    /** The first column of the only row. */
    public JsonElement value(String sql, Object... values) {
        return row(sql, values).entrySet().iterator().next().getValue();
    }

    private static List<JsonObject> read(ResultSet result) throws SQLException {
        List<JsonObject> rows = new ArrayList<>();
        while (result.next()) {
            JsonObject row = new JsonObject();
            for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                row.add(result.getMetaData().getColumnLabel(i), cell(result, i));
            }
            rows.add(row);
        }
        return rows;
    }

    private static JsonElement cell(ResultSet result, int column) throws SQLException {
        Object value = result.getObject(column);
        if (value == null || value instanceof Number || value instanceof Boolean) {
            return Json.of(value);
        }
        if (value instanceof Array array) {
            return Json.of(Arrays.asList((Object[]) array.getArray()));
        }
        String text = result.getString(column);
        return result.getMetaData().getColumnTypeName(column).startsWith("json")
                ? JsonParser.parseString(text)
                : Json.of(text);
    }

    private static <T> T unchecked(Queries.Work<T> work) {
        try {
            return work.run();
        } catch (SQLException failure) {
            throw new Failure(failure);
        }
    }

    /** Ends the session; the next statement opens another. The database stays until the server goes. */
    @Override
    public void close() {
        try {
            if (session != null) {
                session.close();
            }
        } catch (SQLException failure) {
            throw new Failure(failure);
        } finally {
            session = null;
        }
    }
}
