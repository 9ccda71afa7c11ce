package org.pgimpute.cli.server;

import io.zonky.test.db.postgres.embedded.DefaultPostgresBinaryResolver;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;

/**
 * The PostgreSQL that the jar carries. Zonky's own launcher is not used: it makes a cluster that trusts every local
 * user, and runs programs from a directory that all users share.
 */
final class EmbeddedBinaries {
    static final String DESCRIPTION = "embedded PostgreSQL, without PL/Java";

    private EmbeddedBinaries() {}

    /** Unpacks below the directory unless that is done, and returns where the programs are. */
    static Path unpack(Path directory) throws IOException {
        Path home = directory.resolve("postgres");
        if (!Files.exists(home)) {
            try (InputStream packed = new XZCompressorInputStream(new BufferedInputStream(archive()))) {
                Tarball.unpack(packed, home);
            }
        }
        return home.resolve("bin");
    }

    private static InputStream archive() throws IOException {
        String name = System.getProperty("os.name");
        String system = name.startsWith("Windows") ? "Windows" : name.startsWith("Mac") ? "Darwin" : name;
        String machine = System.getProperty("os.arch");
        try {
            return DefaultPostgresBinaryResolver.INSTANCE.getPgBinary(system, machine);
        } catch (IllegalStateException absent) {
            throw new IOException(
                    "this build has no binaries for " + system + " on " + machine + "; build pgimpute on this platform",
                    absent);
        }
    }
}
