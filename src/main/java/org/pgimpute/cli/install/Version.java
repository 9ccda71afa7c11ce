package org.pgimpute.cli.install;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Objects;
import org.flywaydb.core.api.MigrationVersion;

/** The version of this program, as the build wrote it down. */
public final class Version {
    public static final String CURRENT = read();

    private Version() {}

    /** Positive if the other version is the newer; a suffix such as -SNAPSHOT does not count. */
    static int compareToCurrent(String other) {
        return numbers(other).compareTo(numbers(CURRENT));
    }

    private static MigrationVersion numbers(String version) {
        return MigrationVersion.fromVersion(version.replaceFirst("-.*", ""));
    }

    private static String read() {
        try (InputStream text = Version.class.getResourceAsStream("/org/pgimpute/cli/version.txt")) {
            return new String(Objects.requireNonNull(text).readAllBytes(), UTF_8).strip();
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable);
        }
    }
}
