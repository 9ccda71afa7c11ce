package org.pgimpute.cli.server;

import io.zonky.test.db.postgres.embedded.DefaultPostgresBinaryResolver;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;

/**
 * The PostgreSQL that the jar carries. Zonky's own launcher is not used: it makes a cluster that trusts every local
 * user, and runs programs from a directory that all users share.
 */
final class EmbeddedBinaries {
    private EmbeddedBinaries() {}

    /** Unpacks below the directory, and returns where the programs are. */
    static Path unpack(Path directory) throws IOException {
        Path home = directory.resolve("postgres");
        try (InputStream packed = new BufferedInputStream(archive());
                TarArchiveInputStream tar = new TarArchiveInputStream(new XZCompressorInputStream(packed))) {
            for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
                Path path = entry.resolveIn(home);
                if (entry.isDirectory()) {
                    continue;
                }
                Files.createDirectories(path.getParent());
                if (entry.isSymbolicLink()) {
                    Files.createSymbolicLink(path, Path.of(entry.getLinkName()));
                } else {
                    Files.copy(tar, path);
                    path.toFile().setExecutable(path.startsWith(home.resolve("bin")), false);
                }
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
