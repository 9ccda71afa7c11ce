package org.pgimpute.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** The packaged archive, unpacked elsewhere and run as a process. */
@DisabledOnOs(OS.WINDOWS)
class LauncherIT {
    private static final String NAME = "pgimpute-" + System.getProperty("project.version");

    @TempDir
    static Path folder;

    private static Path home;

    @BeforeAll
    static void unpack() throws IOException, InterruptedException {
        Path place = Files.createDirectory(folder.resolve("with space"));
        Process tar = new ProcessBuilder("tar", "-xzf", "target/" + NAME + ".tar.gz", "-C", place.toString()).start();
        assertThat(tar.waitFor()).isZero();
        home = place.resolve(NAME);
        Files.createSymbolicLink(folder.resolve("link"), home.resolve("pgimpute"));
    }

    private static Process start(Map<String, String> variables, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(folder.resolve("link").toString()));
        command.addAll(List.of(arguments));
        ProcessBuilder builder =
                new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true);
        builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
        builder.environment().putAll(variables);
        return builder.start();
    }

    private static String output(Process process) throws IOException, InterruptedException {
        String text = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(text).isZero();
        return text;
    }

    @Test
    void archiveHasWhatAFlywayPipelineNeeds() {
        assertThat(List.of(
                        "LICENSE", "lib/pgimpute-server.jar", "migrations/catalog/V1__catalog.sql", "docs/flyway.md"))
                .allSatisfy(file -> assertThat(home.resolve(file)).isNotEmptyFile());
    }

    @Test
    void installsWithAPasswordFromPgpass() throws IOException, InterruptedException {
        try (Database database = TestServer.shared().emptyDatabase()) {
            Map<String, String> variables = new HashMap<>(database.environment());
            Path pgpass = Files.writeString(
                    folder.resolve(".pgpass"), "*:*:*:postgres:" + variables.remove("PGPASSWORD") + "\n");
            Files.setPosixFilePermissions(pgpass, PosixFilePermissions.fromString("rw-------"));
            variables.put("PGIMPUTE_JAVA_OPTS", "-Xmx200m");
            variables.put("HOME", folder.toString());
            assertThat(output(start(variables, "install"))).contains("is installed");
            assertThat(database.rows("TABLE impute.imputations")).isEmpty();
        }
    }

    @Test
    void demoRunsWithoutPlJava() throws IOException, InterruptedException {
        assertThat(output(start(Map.of("PGIMPUTE_SERVER", "embedded"), "demo")))
                .contains("embedded PostgreSQL", "filled, honest", "The engine ran in the client");
    }

    @Test
    void stoppedProgramTakesItsServerAlong(@TempDir Path temporary) throws IOException, InterruptedException {
        Files.setPosixFilePermissions(temporary, PosixFilePermissions.fromString("rwxr-xr-x"));
        Process demo = start(
                Map.of("PGIMPUTE_SERVER", "embedded", "PGIMPUTE_JAVA_OPTS", "-Djava.io.tmpdir=" + temporary), "demo");
        try (BufferedReader lines = demo.inputReader(UTF_8)) {
            assertThat(lines.readLine()).startsWith("Throwaway server");
            assertThat(temporary).isNotEmptyDirectory();
            demo.destroy();
            demo.waitFor();
        }
        assertThat(temporary).isEmptyDirectory();
    }

    private static Process run(Path cache, Path file) throws IOException {
        return start(
                Map.of("PGIMPUTE_CACHE", cache.toString()),
                "run",
                file.toString(),
                "--target",
                "wages_of_mine",
                "--method",
                "mean",
                "--format",
                "csv");
    }

    private static List<Path> files(Path cache) throws IOException {
        try (Stream<Path> files = Files.list(cache)) {
            return files.sorted().toList();
        }
    }

    @Test
    void theCacheIsPrivateHoldsNoDataAndSurvivesRacesAndDamage(@TempDir Path own)
            throws IOException, InterruptedException {
        Path cache = own.resolve("my cache");
        Path file =
                Files.writeString(own.resolve("rows.csv"), "town,wages_of_mine\nZanzibar,10\nZanzibar,\nZanzibar,35\n");
        List<Process> atOnce = List.of(run(cache, file), run(cache, file));
        for (Process process : atOnce) {
            assertThat(output(process)).contains("22.5");
        }
        assertThat(Files.getPosixFilePermissions(cache)).isEqualTo(PosixFilePermissions.fromString("rwx------"));
        List<Path> kept = files(cache);
        assertThat(kept)
                .map(path -> path.getFileName().toString().replaceAll("-.*", ""))
                .containsExactly("classes", "cluster");
        for (Path path : kept) {
            byte[] bytes = Files.readAllBytes(path);
            assertThat(new String(bytes, ISO_8859_1).matches("(?s).*(Zanzibar|wages_of_mine).*"))
                    .isFalse();
            bytes[bytes.length / 2] ^= 1;
            Files.delete(path);
            Files.write(path, bytes);
        }
        FileTime damaged = Files.getLastModifiedTime(kept.get(1));
        assertThat(output(run(cache, file))).contains("22.5");
        FileTime mended = Files.getLastModifiedTime(kept.get(1));
        assertThat(mended).isGreaterThan(damaged);
        assertThat(output(run(cache, file))).contains("22.5");
        assertThat(Files.getLastModifiedTime(kept.get(1))).isEqualTo(mended);

        Files.setLastModifiedTime(home.resolve("lib/pgimpute.jar"), FileTime.from(Instant.now()));
        assertThat(output(run(cache, file))).contains("22.5");
        assertThat(files(cache)).as("those of another build").hasSizeGreaterThan(2);
    }

    @Test
    void aCacheThatOthersCanEnterIsNotUsed(@TempDir Path own) throws IOException, InterruptedException {
        Path cache = Files.createDirectory(own.resolve("shared"));
        Files.setPosixFilePermissions(cache, PosixFilePermissions.fromString("rwxrwxrwx"));
        assertThat(output(run(cache, Files.writeString(own.resolve("rows.csv"), "wages_of_mine\n10\n35\n"))))
                .contains("22.5");
        assertThat(cache).isEmptyDirectory();
    }
}
