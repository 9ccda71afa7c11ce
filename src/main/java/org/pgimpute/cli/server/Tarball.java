package org.pgimpute.cli.server;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;

/** A directory tree as a tar stream. */
final class Tarball {
    private static final int EXECUTABLE = 0100;

    private Tarball() {}

    /** Leaves the stream open. */
    static void unpack(InputStream in, Path home) throws IOException {
        TarArchiveInputStream tar = new TarArchiveInputStream(in);
        for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
            Path path = entry.resolveIn(home);
            File folder = (entry.isDirectory() ? path : path.resolve("..").normalize()).toFile();
            if (!folder.isDirectory()) {
                Files.createDirectories(folder.toPath());
            }
            if (entry.isSymbolicLink()) {
                Files.createSymbolicLink(path, Path.of(entry.getLinkName()));
            } else if (!entry.isDirectory()) {
                Files.write(path, tar.readNBytes(Math.toIntExact(entry.getSize())));
                if ((entry.getMode() & EXECUTABLE) != 0 || path.startsWith(home.resolve("bin"))) {
                    path.toFile().setExecutable(true, false);
                }
            }
        }
    }

    /** Leaves the stream open. */
    static void pack(Path home, OutputStream out) throws IOException {
        TarArchiveOutputStream tar = new TarArchiveOutputStream(out);
        tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_GNU);
        try (Stream<Path> paths = Files.walk(home)) {
            for (Path path : paths.skip(1).toList()) {
                String name = home.relativize(path).toString();
                boolean isFile = Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS);
                TarArchiveEntry entry;
                if (Files.isSymbolicLink(path)) {
                    entry = new TarArchiveEntry(name, TarConstants.LF_SYMLINK);
                    entry.setLinkName(Files.readSymbolicLink(path).toString());
                } else {
                    entry = new TarArchiveEntry(isFile ? name : name + "/");
                    entry.setSize(isFile ? Files.size(path) : 0);
                    entry.setMode(Files.isExecutable(path) ? entry.getMode() | EXECUTABLE : entry.getMode());
                }
                tar.putArchiveEntry(entry);
                if (isFile) {
                    Files.copy(path, tar);
                }
                tar.closeArchiveEntry();
            }
        }
        tar.finish();
    }
}
