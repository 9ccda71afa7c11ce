package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** Runs PostgreSQL's own programs against a test server. */
final class ServerPrograms {
    static final int ANY_STATUS = -1;

    private ServerPrograms() {}

    /** Gives the program's output, and requires this exit status. */
    static String run(int status, Database database, String program, String... arguments) {
        return run(status, database, List.of(), program, arguments);
    }

    /** The same for a program that makes or starts a cluster, which PostgreSQL forbids to root. */
    static void runUnprivileged(Database database, String program, String... arguments) {
        boolean root = System.getProperty("user.name").equals("root");
        run(
                0,
                database,
                root ? List.of("su", "-m", "-s", "/bin/sh", "-c", "exec \"$@\"", "--", "nobody", "sh") : List.of(),
                program,
                arguments);
    }

    private static String run(int status, Database database, List<String> prefix, String program, String... arguments) {
        List<String> command = new ArrayList<>(prefix);
        command.add(TestServer.shared().program(program).toString());
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .directory(Path.of(System.getProperty("java.io.tmpdir")).toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
        builder.environment().putAll(database.environment());
        try {
            Process process = builder.start();
            String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            int exit = process.onExit().join().exitValue();
            assertThat(exit).as(output).isEqualTo(status == ANY_STATUS ? exit : status);
            return output;
        } catch (IOException failure) {
            throw new AssertionError(program + " did not run", failure);
        }
    }
}
