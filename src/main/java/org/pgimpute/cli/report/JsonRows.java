package org.pgimpute.cli.report;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.pgimpute.cli.server.Queries;

/** A query's rows in the form in which the engine gives its own. */
final class JsonRows {
    private JsonRows() {}

    static List<JsonObject> of(Connection connection, String query, Object... values) throws SQLException {
        return Queries.texts(connection, "SELECT to_json(q.*) FROM (" + query + ") q", values).stream()
                .map(row -> JsonParser.parseString(row).getAsJsonObject())
                .toList();
    }
}
