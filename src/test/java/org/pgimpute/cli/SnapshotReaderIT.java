package org.pgimpute.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.server.Queries;
import org.pgimpute.table.Engine;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

class SnapshotReaderIT {
    private static final Options TOTAL =
            new Options(Json.object("relation", "wide", "statistic", "total", "variable", "y"));

    @Test
    void readsEveryRowOfOneSnapshotOnceAndPassesRefusalsOn() throws SQLException {
        try (Database database = TestServer.shared().catalogDatabase();
                Connection connection = database.connect()) {
            // One row to a page, so that few rows make a table large enough to be split.
            database.execute(
                    "CREATE TABLE wide WITH (fillfactor = 10) AS SELECT y::float8, repeat('x', 900) AS padding FROM generate_series(1, 9000) y");
            connection.setAutoCommit(false);
            Queries.execute(connection, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT 1");
            database.execute("DELETE FROM wide WHERE y > 100; INSERT INTO wide VALUES ('NaN')");
            Set<Long> sessions = new HashSet<>();
            Engine engine = new Engine(
                    connection,
                    new SnapshotReader(
                            connection,
                            database.endpoint(),
                            3,
                            _rows -> sessions.add(database.value(
                                            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query ~ '^(COPY|RELEASE)'")
                                    .getAsLong())));

            JsonObject total = engine.call("estimate", TOTAL).get(0);

            assertThat(total.get("n").getAsLong()).isEqualTo(9000);
            assertThat(total.get("estimate").getAsDouble()).isCloseTo(9000 * 9001 / 2.0, within(1e-6));
            assertThat(Collections.max(sessions)).isEqualTo(3);
            connection.commit();
            Queries.execute(connection, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
            assertThatThrownBy(() -> engine.call("estimate", TOTAL))
                    .isInstanceOf(Refusal.class)
                    .hasMessageContaining("NaN");
        }
    }
}
