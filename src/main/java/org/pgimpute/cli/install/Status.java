package org.pgimpute.cli.install;

import com.google.gson.JsonObject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Json;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.server.Endpoint;

/** What a database has and what it lacks, as rows of {@code item, state, remedy}. Changes nothing. */
public final class Status {
    private final List<JsonObject> rows = new ArrayList<>();
    private boolean ready = true;

    private Status() {}

    public static Status of(Endpoint endpoint) throws SQLException {
        Status status = new Status();
        try (Connection connection = endpoint.connect()) {
            status.inspect(connection);
        }
        return status;
    }

    public List<JsonObject> rows() {
        return List.copyOf(rows);
    }

    /** Whether the commands can work here, in the server or in the client. */
    public boolean ready() {
        return ready;
    }

    private void inspect(Connection connection) throws SQLException {
        add("program", Version.CURRENT, null);
        Schema schema = new Schema(connection);
        try {
            Installer.requireSupported(connection.getMetaData().getDatabaseMajorVersion());
            add("PostgreSQL", connection.getMetaData().getDatabaseProductVersion(), null);
            schema.requireCurrent();
            add("schema", schema.version().orElseThrow(), null);
        } catch (Refusal refusal) {
            fail("schema", refusal);
        }
        Optional<Refusal> absence = PlJava.absence(connection);
        if (absence.isPresent()) {
            add("PL/Java", "not available", absence.get().remedy());
        } else if (PlJava.isCreated(connection)) {
            add("PL/Java", "created in this database", null);
        } else {
            add(
                    "PL/Java",
                    "available, not created in this database",
                    "Run pgimpute install as a superuser. If PL/Java does not start, check pljava.libjvm_location.");
        }
        if (!ready) {
            return;
        }
        if (schema.hasFunctions()) {
            inspectFunctions(connection, schema);
        } else {
            add("functions", "not installed: the engine runs in the client", null);
        }
        List<String> users = Grants.users(connection);
        add("granted to", users.isEmpty() ? "the owner only" : String.join(", ", users), null);
    }

    private void inspectFunctions(Connection connection, Schema schema) throws SQLException {
        try {
            schema.requireJar();
            PlJava.requireWorking(connection);
            add("functions", "installed: the engine runs in the server", null);
            inspectWorkers(connection);
            Suggestions.of(connection).forEach(advice -> add(advice.item(), advice.state(), advice.remedy()));
        } catch (Refusal refusal) {
            fail("functions", refusal);
        }
    }

    private void inspectWorkers(Connection connection) throws SQLException {
        try {
            Optional<CitusWorkers> workers = CitusWorkers.of(connection);
            if (workers.isPresent()) {
                add("Citus workers", workers.get().requireReady() + " ready", null);
            }
        } catch (Refusal refusal) {
            fail("Citus workers", refusal);
        }
    }

    private void fail(String item, Refusal refusal) {
        ready = false;
        add(item, refusal.reason(), refusal.remedy());
    }

    private void add(String item, String state, @Nullable String remedy) {
        rows.add(Json.object("item", item, "state", state, "remedy", remedy));
    }
}
