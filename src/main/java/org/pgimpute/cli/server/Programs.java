package org.pgimpute.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Runs PostgreSQL's own programs. */
final class Programs {
    private Programs() {}

    /** The output of a command; if it fails, the exception holds that. */
    static String run(List<String> command) throws IOException {
        return run(command, "", () -> false);
    }

    /** The same with a short input. It returns before the command ends once that has had its effect. */
    static String run(List<String> command, String input, BooleanSupplier hasHadEffect) throws IOException {
        // A file, since a server that the command starts would keep a pipe open.
        Path output = Files.createTempFile("pgimpute-", ".out");
        try {
            Process process = builder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(output.toFile())
                    .start();
            try (OutputStream in = process.getOutputStream()) {
                in.write(input.getBytes(UTF_8));
            }
            while (process.isAlive()) {
                if (hasHadEffect.getAsBoolean()) {
                    return "";
                }
                LockSupport.parkNanos(2_000_000);
            }
            int status = process.exitValue();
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
