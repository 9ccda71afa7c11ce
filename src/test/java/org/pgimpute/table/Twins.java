package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.List;
import org.pgimpute.base.Json;
import org.pgimpute.cli.server.Endpoint;
import org.pgimpute.table.estimate.ResultRows;
import org.pgimpute.testing.Checks;
import org.pgimpute.testing.Database;

/** The questionnaire in two schemas whose tables are kept or read in different ways, and must give the same answers. */
record Twins(Caller plain, Caller other) implements AutoCloseable {
    /** What names the schema, or says how the rows travelled. */
    private static final List<String> INCIDENTAL = List.of("view", "source", "cube", "notes");

    /** Two new sessions, each in a new schema. */
    static Twins in(Caller.Host host, Endpoint database) {
        return new Twins(session(host, database), session(host, database));
    }

    private static Caller session(Caller.Host host, Endpoint database) {
        Caller caller = new Caller(host, new Database(database));
        String schema = Caller.unique("twin");
        caller.sql("CREATE SCHEMA " + schema + "; SET search_path = " + schema);
        return Questionnaire.in(caller).caller();
    }

    void sql(String statements) {
        plain.sql(statements);
        other.sql(statements);
    }

    /** Makes a call in both, checks that they agree, and gives the other's rows. */
    List<JsonObject> run(String function, String arguments) {
        List<JsonObject> expected = plain.run(function, arguments);
        List<JsonObject> actual = other.run(function, arguments);
        String what = function + " " + arguments;
        Checks.assertAlike(what, essentials(actual), essentials(expected));
        assertThat(Caller.codes(actual).stream().filter(code -> !code.equals("rows_moved")))
                .as(what)
                .containsExactlyInAnyOrderElementsOf(Caller.codes(expected));
        return actual;
    }

    void query(String query) {
        List<JsonObject> expected = plain.db().rows(query);
        assertThat(expected).as(query).isNotEmpty();
        Checks.assertAlike(query, Json.of(other.db().rows(query)), Json.of(expected));
    }

    private static JsonElement essentials(List<JsonObject> rows) {
        List<JsonObject> copies = rows.stream().map(JsonObject::deepCopy).toList();
        copies.forEach(row -> INCIDENTAL.forEach(row::remove));
        copies.stream()
                .filter(row -> row.get("details") instanceof JsonObject)
                .forEach(row -> row.getAsJsonObject("details").remove(ResultRows.CODES));
        return Json.of(copies);
    }

    @Override
    public void close() {
        plain.close();
        other.close();
    }
}
