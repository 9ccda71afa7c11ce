package org.pgimpute.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgimpute.base.Json;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

class LoadIT {
    private final Database database = TestServer.shared().emptyDatabase();

    @TempDir
    Path folder;

    @AfterEach
    void disconnect() {
        database.close();
    }

    private Path file(String text) throws IOException {
        return Files.writeString(folder.resolve("Wave 1.csv"), text);
    }

    @Test
    void makesATypedTableNamedAfterTheFile() throws IOException {
        Path file = file("Zip;Pay;Asked\n00501;1.234,5;true\n02134;999999;FALSE\n");
        assertThat(Invocation.on(database, "load --format json --missing 999999 --add-key n", file)
                        .rows())
                .containsExactly(Json.object("table", "wave_1", "rows", 2, "columns", 3));
        assertThat(database.rows("SELECT * FROM wave_1 ORDER BY n"))
                .containsExactly(
                        Json.object("zip", "00501", "pay", 1234.5, "asked", true, "n", 1),
                        Json.object("zip", "02134", "pay", null, "asked", false, "n", 2));
    }

    @Test
    void oddNamesAndValuesStayText() throws IOException {
        Path file = file("\"x\"\"); drop ?\",b\n\\.,1\n\"a\tb\r\n'c\\N\",2\n");
        Invocation.on(database, "load --table", "public.\"My; table\"", file).succeeded();
        assertThat(database.rows("SELECT * FROM \"My; table\" ORDER BY b"))
                .containsExactly(
                        Json.object("x\"); drop ?", "\\.", "b", 1),
                        Json.object("x\"); drop ?", "a\tb\r\n'c\\N", "b", 2));
    }

    @Test
    void existingTableIsKept() throws IOException {
        database.execute("CREATE TABLE wave_1 AS SELECT 7 AS n");
        assertThat(Invocation.on(database, "load", file("a,b\n1,2\n")).refusal())
                .contains("already exists", "--table");
        assertThat(database.value("TABLE wave_1").getAsInt()).isEqualTo(7);
    }

    @Test
    void failureInTheMiddleOfTheCopyLeavesNoTable() throws IOException {
        database.execute("CREATE DATABASE latin_load TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'");
        try (Database latin = new Database(database.endpoint().database("latin_load"))) {
            Path file = file("a,b\n" + "x,1\n".repeat(50_000) + "Ж,2\n");
            assertThat(Invocation.on(latin, "load", file).refusal()).contains("LATIN1");
            assertThat(latin.value("SELECT to_regclass('wave_1')").isJsonNull()).isTrue();
        }
    }

    @Test
    void absentFileIsNamed() {
        assertThat(Invocation.on(database, "load", folder.resolve("absent.csv")).refusal())
                .contains("absent.csv", "does not exist");
    }
}
