package org.pgimpute.cli.server;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The account that runs a throwaway server: the user's own, unless that is root, which PostgreSQL refuses. */
final class ServerAccount {
    private static final boolean ROOT = "root".equals(System.getProperty("user.name"));
    private static final String UNPRIVILEGED = "nobody";

    private ServerAccount() {}

    static List<String> command(String... words) {
        if (!ROOT) {
            return List.of(words);
        }
        // su is everywhere, and "$@" hands the words over without a shell reading them.
        return Stream.concat(
                        Stream.of("su", "-s", "/bin/sh", "-c", "exec \"$@\"", "--", UNPRIVILEGED, "sh"),
                        Stream.of(words))
                .toList();
    }

    /** Hands over a directory and all in it. The directory goes last, since until then nobody else can enter it. */
    static void own(Path directory) throws IOException {
        if (ROOT) {
            UserPrincipal owner =
                    directory.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(UNPRIVILEGED);
            try (Stream<Path> paths = Files.walk(directory)) {
                for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                    if (!Files.isSymbolicLink(path)) {
                        Files.setOwner(path, owner);
                    }
                }
            }
        }
    }

    static boolean canRead(Path file) throws IOException {
        return Programs.builder(command("test", "-r", file.toString()))
                        .start()
                        .onExit()
                        .join()
                        .exitValue()
                == 0;
    }
}
