package org.pgimpute.cli.server;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.pgimpute.base.Refusal;

/** A PostgreSQL server on loopback, with a random password, that goes away when closed or when this process ends. */
public interface ThrowawayServer extends AutoCloseable {
    /** What is done to a new server once, and kept. It must be the same in every run, and store none of the user's data. */
    interface Preparation {
        void prepare(Endpoint endpoint) throws SQLException;
    }

    /** The database {@code postgres}, as the superuser. */
    Endpoint endpoint();

    /** Which kind of server this is, in words for a user. */
    String description();

    /** Where its programs are; nowhere on this machine for a container. */
    Optional<Path> binDirectory();

    @Override
    void close();

    /**
     * Starts the first that is to be had: local binaries with PL/Java, a container, embedded PostgreSQL.
     *
     * @param environment its PGIMPUTE_SERVER, if set, names the only kind to try
     * @param settings lines for postgresql.conf
     */
    static ThrowawayServer start(Map<String, String> environment, Map<String, String> settings) throws IOException {
        String kind = kind(environment);
        Map<String, String> all = withoutDurability(settings);
        if (kind.isEmpty() || kind.equals("local")) {
            Optional<LocalInstallation> local = LocalInstallation.find(environment);
            if (local.isPresent()) {
                return local.get().start(all);
            }
            refuseIfForced(kind, "no PostgreSQL 14 or later with PL/Java and Java 17 to 23 was found");
        }
        if (!kind.equals("embedded")) {
            Optional<ThrowawayServer> container = Container.attempt(() -> Container.start(all), !kind.isEmpty());
            if (container.isPresent()) {
                return container.get();
            }
        }
        return Cluster.start(EmbeddedBinaries.DESCRIPTION, EmbeddedBinaries::unpack, all);
    }

    /** Starts a server for an engine in the client, as quickly as can be: from the user's cache, and in a container only if asked. */
    static ThrowawayServer startPrepared(Map<String, String> environment, Preparation preparation)
            throws IOException, SQLException {
        String kind = kind(environment);
        Optional<LocalInstallation> local =
                kind.isEmpty() || kind.equals("local") ? LocalInstallation.find(environment) : Optional.empty();
        boolean embedded = local.isEmpty() && (kind.isEmpty() || kind.equals("embedded"));
        Optional<ClusterCache> cache = local.isEmpty() && !embedded
                ? Optional.empty()
                : ClusterCache.of(
                        environment,
                        local.map(found -> found.bin().resolve("postgres")).orElse(null));
        Map<String, String> settings = withoutDurability(Map.of("autovacuum", "off"));
        String description =
                local.map(found -> "local PostgreSQL " + found.version()).orElse(EmbeddedBinaries.DESCRIPTION);
        Cluster.Binaries binaries =
                directory -> local.isPresent() ? local.get().bin() : EmbeddedBinaries.unpack(directory);
        if (cache.isPresent()) {
            return Cluster.prepared(description, binaries, settings, cache.get(), preparation);
        }
        ThrowawayServer server = local.isPresent() || embedded
                ? Cluster.start(description, binaries, settings)
                : start(environment, Map.of());
        try {
            preparation.prepare(server.endpoint());
            return server;
        } catch (SQLException | RuntimeException failure) {
            server.close();
            throw failure;
        }
    }

    private static String kind(Map<String, String> environment) {
        String kind = environment.getOrDefault("PGIMPUTE_SERVER", "");
        List<String> kinds = List.of("local", "docker", "embedded");
        if (!kind.isEmpty() && !kinds.contains(kind)) {
            throw Refusal.unknown("PGIMPUTE_SERVER", kind, kinds);
        }
        return kind;
    }

    /** Nothing here outlives the process, so durability is only a cost. */
    private static Map<String, String> withoutDurability(Map<String, String> settings) {
        Map<String, String> all = new HashMap<>(Map.of("fsync", "off", "full_page_writes", "off"));
        all.putAll(settings);
        return all;
    }

    private static void refuseIfForced(String kind, String reason) {
        if (!kind.isEmpty()) {
            throw new Refusal(
                    "58000",
                    "PGIMPUTE_SERVER is " + kind + ", but " + reason,
                    "Unset it to use whichever server is available.");
        }
    }
}
