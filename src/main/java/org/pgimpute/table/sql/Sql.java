package org.pgimpute.table.sql;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;

/** Statements on a connection of either host, and the quoting that keeps users' names and values text. */
public final class Sql {
    /** Our statements run under these, whatever the caller has set. */
    private static final Map<String, String> PINNED = Map.of(
            "search_path",
            "pg_catalog, pg_temp",
            "row_security",
            "on",
            "jit",
            "off",
            "enable_tidscan",
            "on",
            "extra_float_digits",
            "3",
            "client_min_messages",
            "warning");

    private final Connection connection;
    private Map<String, String> callers = Map.of();
    private boolean hasCitus;

    public Sql(Connection connection) {
        this.connection = connection;
    }

    /** Escapes whatever PL/Java's driver might take for a quote, a parameter or white space. */
    public static String name(String name) {
        return name.matches("\\w+") ? '"' + name + '"' : "U&\"" + escape(name, "\\%04X") + '"';
    }

    public static String name(String schema, String name) {
        return name(schema) + "." + name(name);
    }

    public static String literal(String text) {
        return "E'" + escape(text, "\\u%04X") + "'";
    }

    private static String escape(String text, String format) {
        StringBuilder escaped = new StringBuilder();
        text.chars()
                .forEach(c -> escaped.append(
                        Character.isLetterOrDigit(c) || c == '_' || (c > 0x7F && !Character.isWhitespace(c))
                                ? String.valueOf((char) c)
                                : String.format(Locale.ROOT, format, c)));
        return escaped.toString();
    }

    /** Runs work under the pinned settings. After an error, the rollback puts the caller's back. */
    public <T> T pinned(Supplier<T> work) {
        hasCitus = holds("pg_catalog.to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL");
        Map<String, String> settings = new HashMap<>(PINNED);
        if (hasCitus) {
            settings.putAll(Citus.PINNED);
        }
        callers = current(settings.keySet());
        set(settings);
        T result = work.get();
        set(callers);
        return result;
    }

    /** Whether the database has the extension Citus. Known within {@link #pinned}. */
    public boolean hasCitus() {
        return hasCitus;
    }

    /** Runs work under further settings. */
    public <T> T with(Map<String, String> settings, Supplier<T> work) {
        Map<String, String> before = current(settings.keySet());
        set(settings);
        T result = work.get();
        set(before);
        return result;
    }

    public Map<String, String> current(Set<String> settings) {
        JsonObject row = row("SELECT "
                + settings.stream()
                        .map(key -> "pg_catalog.current_setting('" + key + "') AS " + name(key))
                        .collect(joining(", ")));
        return settings.stream()
                .collect(Collectors.toMap(key -> key, key -> row.get(key).getAsString()));
    }

    /** Runs work under the caller's search path, which a name or a source view may rely on. */
    public <T> T asCaller(Supplier<T> work) {
        set(Map.of("search_path", callers.getOrDefault("search_path", "")));
        T result = work.get();
        set(Map.of("search_path", "pg_catalog, pg_temp"));
        return result;
    }

    private void set(Map<String, String> settings) {
        row(
                "SELECT "
                        + settings.keySet().stream()
                                .map(key -> "pg_catalog.set_config('" + key + "', ?, true) AS " + name(key))
                                .collect(joining(", ")),
                settings.values().toArray());
    }

    /** Each row as an object. Parameters are strings, or arrays of double, int or String. */
    public List<JsonObject> rows(String query, Object... parameters) {
        try (PreparedStatement statement =
                        prepare("SELECT pg_catalog.to_json(q.*)::pg_catalog.text FROM (" + query + ") q", parameters);
                ResultSet rows = statement.executeQuery()) {
            List<JsonObject> all = new ArrayList<>();
            while (rows.next()) {
                all.add(JsonParser.parseString(rows.getString(1)).getAsJsonObject());
            }
            return all;
        } catch (SQLException failed) {
            throw new SqlFailure(failed);
        }
    }

    /**
     * Runs a statement that holds a user's expression, under the caller's search path, and gives a query's first value.
     *
     * @param blame makes a refusal from the SQLSTATE and the message, if the expression is invalid or fails in a row
     */
    public String attempt(String statement, BiFunction<String, String, Refusal> blame) {
        Options outcome = new Options(asCaller(
                () -> row("SELECT * FROM impute._attempt(?, " + !statement.startsWith("CREATE") + ")", statement)));
        if (outcome.has("state")) {
            throw blame.apply(outcome.required("state"), outcome.required("message"));
        }
        return Objects.requireNonNullElse(outcome.text("value"), "");
    }

    public JsonObject row(String query, Object... parameters) {
        return rows(query, parameters).get(0);
    }

    /** The first column of each row. */
    public List<String> texts(String query, Object... parameters) {
        return rows(query, parameters).stream()
                .map(row -> row.asMap().values().iterator().next().getAsString())
                .toList();
    }

    public boolean holds(String condition, Object... parameters) {
        return !rows("SELECT WHERE " + condition, parameters).isEmpty();
    }

    public void execute(String command, Object... parameters) {
        try (PreparedStatement statement = prepare(command, parameters)) {
            statement.execute();
        } catch (SQLException failed) {
            throw new SqlFailure(failed);
        }
    }

    private PreparedStatement prepare(String text, Object... parameters) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(text);
        for (int i = 0; i < parameters.length; i++) {
            if (parameters[i] instanceof String value) {
                statement.setString(i + 1, value);
            } else {
                statement.setObject(i + 1, parameters[i]);
            }
        }
        return statement;
    }

    /** True, or an error with the message. A function of ours would make a view depend on the schema impute. */
    public static String failsWhen(String condition, String message) {
        return "(CASE WHEN " + condition + " THEN 'pgimpute: " + message + "' ELSE 'true' END)::boolean";
    }
}
