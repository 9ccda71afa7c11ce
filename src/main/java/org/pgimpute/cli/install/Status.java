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
import org.pgimpute.cli.server.Queries;

/** What a database has and what it lacks, as rows of {@code item, state, remedy}. Changes nothing. */
public final class Status {
    private static final String INSTALL = "Run pgimpute install.";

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
            fail("schema", refusal.reason(), refusal.remedy());
        }
        Optional<Refusal> absence = PlJava.absence(connection);
        if (absence.isPresent()) {
            add("PL/Java", "not available", absence.get().remedy());
        } else if (PlJava.isCreated(connection)) {
            add("PL/Java", "created in this database", null);
        } else {
            add("PL/Java", "available, not created in this database", "Run pgimpute install as a superuser.");
        }
        if (!ready) {
            return;
        }
        if (schema.hasFunctions()) {
            inspectFunctions(connection);
        } else {
            add("functions", "not installed: the engine runs in the client", null);
        }
        List<String> users = Grants.users(connection);
        add("granted to", users.isEmpty() ? "the owner only" : String.join(", ", users), null);
    }

    private void inspectFunctions(Connection connection) throws SQLException {
        if (!Queries.holds(connection, "has_schema_privilege('sqlj', 'USAGE')")) {
            fail("functions", "this role may not use PL/Java", "Have a superuser run pgimpute install --grant ROLE.");
        } else if (!ServerJar.bundled().isInPlace(connection)) {
            fail("functions", "the jar is missing, damaged or from another build", INSTALL);
        } else {
            try {
                Queries.execute(connection, "SELECT impute.observed(y) FROM (VALUES (1.0), (2.0)) AS probe (y)");
                add("functions", "installed: the engine runs in the server", null);
            } catch (SQLException failure) {
                Refusal broken = PlJava.broken(failure);
                fail("functions", broken.reason(), broken.remedy());
            }
        }
    }

    private void fail(String item, String state, String remedy) {
        ready = false;
        add(item, state, remedy);
    }

    private void add(String item, String state, @Nullable String remedy) {
        rows.add(Json.object("item", item, "state", state, "remedy", remedy));
    }
}
