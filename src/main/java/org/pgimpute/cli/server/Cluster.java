package org.pgimpute.cli.server;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.commons.io.file.PathUtils;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;

/** A cluster in a temporary directory, run by PostgreSQL's initdb and pg_ctl. */
final class Cluster implements ThrowawayServer {
    /** Waits for the end of its input, which comes however this process ends, then stops and removes the cluster. */
    private static final String REAPER = "trap '' HUP INT TERM; read -r line; \"$@\"; rm -rf -- \"$0\"";

    /** Finds the programs, or puts them below the cluster's directory unless they are there. */
    interface Binaries {
        Path provide(Path directory) throws IOException;
    }

    private interface Launch {
        void run(Cluster cluster) throws IOException, SQLException;
    }

    private final String description;
    private final Path directory = Files.createTempDirectory("pgimpute-");
    private final Path data = directory.resolve("data");
    private final String password = UUID.randomUUID().toString();
    private Path bin = directory;
    private int port;
    private @Nullable Process reaper;
    private boolean closed;

    private Cluster(String description) throws IOException {
        this.description = description;
    }

    static Cluster start(String description, Binaries binaries, Map<String, String> settings) throws IOException {
        return launch(description, cluster -> {
            cluster.adopt(binaries);
            cluster.initialise();
            cluster.serve(settings);
        });
    }

    /** A cluster whose one database has been prepared, now or in an earlier run. */
    static Cluster prepared(
            String description,
            Binaries binaries,
            Map<String, String> settings,
            ClusterCache cache,
            Preparation preparation)
            throws IOException {
        return launch(description, cluster -> {
            boolean restored = cache.restore(cluster.directory);
            if (restored) {
                Files.setPosixFilePermissions(cluster.data, PosixFilePermissions.fromString("rwx------"));
            }
            cluster.adopt(binaries);
            if (!restored) {
                // Small segments of the log are quick to copy.
                cluster.initialise("--wal-segsize=1");
                cluster.serve(settings);
                preparation.prepare(cluster.endpoint());
                cluster.stopAndTrim();
                cache.save(cluster.directory);
            }
            cluster.setPassword();
            cluster.serve(settings);
        });
    }

    private static Cluster launch(String description, Launch launch) throws IOException {
        Cluster cluster = new Cluster(description);
        Runtime.getRuntime().addShutdownHook(new Thread(cluster::close));
        try {
            // A Ctrl-C during the start waits for it, and then finds a server to stop.
            synchronized (cluster) {
                launch.run(cluster);
            }
            return cluster;
        } catch (IOException | SQLException failure) {
            String log = cluster.log();
            cluster.close();
            throw new Refusal(
                    "58000",
                    "could not start " + description + ": "
                            + (log.isEmpty() || failure instanceof SQLException ? failure.getMessage() : log),
                    "Mend that, or choose another kind with PGIMPUTE_SERVER=local, docker or embedded.");
        }
    }

    /** Gives the directory to the server's account, and sees to it that both will go. */
    private void adopt(Binaries binaries) throws IOException {
        bin = binaries.provide(directory);
        Files.writeString(directory.resolve("password"), password);
        ServerAccount.own(directory);
        if (File.separatorChar == '/') {
            List<String> command = new ArrayList<>(List.of("sh", "-c", REAPER, directory.toString()));
            command.addAll(stopCommand());
            reaper = Programs.builder(command)
                    .redirectOutput(Redirect.DISCARD)
                    .redirectError(Redirect.DISCARD)
                    .start();
        }
    }

    private void initialise(String... options) throws IOException {
        List<String> arguments = new ArrayList<>(List.of(
                "--username=postgres",
                "--pwfile=" + directory.resolve("password"),
                "--auth=scram-sha-256",
                "--encoding=UTF8",
                "--locale=C",
                "--no-sync"));
        arguments.addAll(List.of(options));
        Programs.run(command("initdb", arguments.toArray(String[]::new)));
        Files.delete(directory.resolve("password"));
        Files.writeString(
                data.resolve("postgresql.conf"), "include_if_exists = 'own.conf'\n", StandardOpenOption.APPEND);
    }

    /** Leaves the database postgres alone, with no password and no trace of this run. */
    private void stopAndTrim() throws IOException, SQLException {
        try (Connection connection = endpoint().connect()) {
            Queries.execute(connection, "UPDATE pg_database SET datistemplate = false");
            Queries.execute(connection, "DROP DATABASE template0");
            Queries.execute(connection, "DROP DATABASE template1");
            Queries.execute(connection, "ALTER ROLE postgres PASSWORD NULL");
        }
        Programs.run(command("pg_ctl", "--mode=fast", "--wait", "stop"));
        for (String own : List.of("log", "data/own.conf", "data/postmaster.opts")) {
            Files.delete(directory.resolve(own));
        }
    }

    /** Before the server listens. Were this to fail, nobody could log in. */
    private void setPassword() throws IOException {
        Files.deleteIfExists(directory.resolve("password"));
        Programs.run(
                ServerAccount.command(
                        bin.resolve("postgres").toString(),
                        "--single",
                        "-F",
                        "-D",
                        data.toString(),
                        "-c",
                        "shared_buffers=1MB",
                        "postgres"),
                "ALTER ROLE postgres PASSWORD '" + password + "'\n",
                () -> false);
    }

    private void serve(Map<String, String> settings) throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Map<String, String> all = new TreeMap<>(settings);
        all.putIfAbsent("unix_socket_directories", "");
        all.putAll(Map.of("port", "" + port, "listen_addresses", "127.0.0.1"));
        List<String> lines = new ArrayList<>();
        all.forEach((name, value) ->
                lines.add(name + " = '" + value.replace("\\", "\\\\").replace("'", "''") + "'"));
        ServerAccount.own(Files.write(data.resolve("own.conf"), lines));
        Programs.run(command("pg_ctl", "--log=" + directory.resolve("log"), "--wait", "start"), "", this::isReady);
    }

    /** pg_ctl looks only ten times a second. */
    private boolean isReady() {
        try {
            return Files.readString(data.resolve("postmaster.pid"), StandardCharsets.ISO_8859_1)
                    .strip()
                    .endsWith("\nready");
        } catch (IOException notYet) {
            return false;
        }
    }

    private List<String> command(String program, String... arguments) {
        List<String> words = new ArrayList<>(List.of(bin.resolve(program).toString(), "--pgdata=" + data));
        words.addAll(List.of(arguments));
        return ServerAccount.command(words.toArray(String[]::new));
    }

    private List<String> stopCommand() {
        return command("pg_ctl", "--mode=immediate", "--wait", "stop");
    }

    private String log() throws IOException {
        Path log = directory.resolve("log");
        return Files.exists(log) ? new String(Files.readAllBytes(log), StandardCharsets.UTF_8).strip() : "";
    }

    @Override
    public synchronized Endpoint endpoint() {
        return Endpoint.throwaway("127.0.0.1", port, password);
    }

    @Override
    public String description() {
        return description;
    }

    @Override
    public synchronized Optional<Path> binDirectory() {
        return Optional.of(bin);
    }

    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        try {
            if (reaper != null) {
                reaper.getOutputStream().close();
                reaper.onExit().join();
            }
            if (Files.exists(data.resolve("postmaster.pid"))) {
                Programs.run(stopCommand());
            }
            if (Files.exists(directory)) {
                PathUtils.deleteDirectory(directory);
            }
        } catch (IOException failure) {
            throw new UncheckedIOException("could not remove the throwaway server in " + directory, failure);
        }
    }
}
