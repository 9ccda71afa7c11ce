package org.pgimpute.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Runs PostgreSQL's own programs. */
final class Programs {
    private Programs() {}

    /** The output of a command; if it fails, the exception holds that. */
    static String run(List<String> command) throws IOException {
        // A file, since a server that the command starts would keep a pipe open.
        Path output = Files.createTempFile("pgimpute-", ".out");
        try {
            int status = builder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(output.toFile())
                    .start()
                    .onExit()
                    .join()
                    .exitValue();
            String text = new String(Files.readAllBytes(output), UTF_8).strip();
            if (status != 0) {
                throw new IOException(String.join(" ", command) + " failed: " + text);
            }
            return text;
        } finally {
            output.toFile().delete();
        }
    }

    /** The user's PG* variables and working directory are not meant for a throwaway server. */
    static ProcessBuilder builder(List<String> command) {
        ProcessBuilder builder = new ProcessBuilder(command).directory(new File(System.getProperty("java.io.tmpdir")));
        builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
        builder.environment().put("LC_ALL", "C");
        return builder;
    }
}
