package org.pgimpute.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

class ThrowawayServerIT {
    @Test
    void embeddedServerIsPrivateAndLeavesNothing() throws IOException {
        Path data;
        try (ThrowawayServer server =
                        ThrowawayServer.start(Map.of("PGIMPUTE_SERVER", "embedded"), Map.of("work_mem", "7MB"));
                Database database = new Database(server.endpoint())) {
            assertThat(server.description()).contains("embedded");
            assertThat(database.value("SHOW listen_addresses").getAsString()).isEqualTo("127.0.0.1");
            assertThat(database.value("SHOW server_encoding").getAsString()).isEqualTo("UTF8");
            assertThat(database.value("SHOW work_mem").getAsString()).isEqualTo("7MB");
            assertThatThrownBy(() -> server.endpoint().as("postgres", "guess").connect())
                    .hasMessageContaining("password authentication failed");
            data = Path.of(database.value("SHOW data_directory").getAsString());
            assertThat(data).exists();
        }
        assertThat(data.getParent()).doesNotExist();
    }

    @Test
    void serversRunSideBySide() {
        try (TestServer second = TestServer.start(Map.of());
                Database here = TestServer.newDatabase();
                Database there = second.emptyDatabase()) {
            String identity = "SELECT system_identifier FROM pg_control_system()";
            assertThat(here.value(identity)).isNotEqualTo(there.value(identity));
        }
    }

    @Test
    void serverThatCannotStartSaysWhy() {
        assertThatThrownBy(() -> ThrowawayServer.start(Map.of("PGIMPUTE_SERVER", "embedded"), Map.of("wrok_mem", "1")))
                .hasMessageContaining("unrecognized configuration parameter \"wrok_mem\"");
    }

    @Test
    void unknownKindListsTheValidOnes() {
        assertThatThrownBy(() -> ThrowawayServer.start(Map.of("PGIMPUTE_SERVER", "cloud"), Map.of()))
                .hasMessageContaining("local, docker, embedded");
    }
}
