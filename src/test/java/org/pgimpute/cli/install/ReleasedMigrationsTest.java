package org.pgimpute.cli.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;

/** Flyway refuses a database whose applied migration has changed. A new migration adds its line from sha256sum. */
class ReleasedMigrationsTest {
    @Test
    void everyVersionedMigrationHasItsRecordedBytes() throws IOException {
        List<String> lines = new ArrayList<>();
        try (Stream<Path> files = Files.walk(Path.of("migrations"))) {
            for (Path file : files.filter(path -> path.getFileName().toString().startsWith("V"))
                    .toList()) {
                lines.add(DigestUtils.sha256Hex(Files.readString(file).replace("\r\n", "\n")) + "  "
                        + file.toString().replace('\\', '/'));
            }
        }
        assertThat(lines)
                .containsExactlyInAnyOrderElementsOf(
                        Files.readAllLines(Path.of("src/test/resources/fixtures/migrations.sha256")));
    }
}
