package org.pgimpute.cli.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.UUID;
import org.pgimpute.base.Refusal;

/** Where the page goes. An earlier file of that name is replaced only once the new one is whole. */
public final class ReportFile {
    private final Path path;

    /** Refuses now, before any work, a path that could not be written. */
    public ReportFile(Path given) {
        path = given.toAbsolutePath();
        Path folder = path.getParent();
        if (folder == null
                || !Files.isDirectory(folder)
                || !Files.isWritable(folder)
                || (Files.exists(path) && !Files.isRegularFile(path))) {
            throw Refusal.argument(
                    "cannot write " + Refusal.quote(given.toString()),
                    "Give --output a file name in a folder that exists and that you may write to.");
        }
    }

    public void write(String page) throws IOException {
        // Not createTempFile, whose files only their owner may read: a report is for sharing.
        Path partial = path.resolveSibling(".pgimpute-" + UUID.randomUUID() + ".html");
        try {
            Files.writeString(partial, page, StandardOpenOption.CREATE_NEW);
            Files.move(partial, path, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(partial);
        }
    }
}
