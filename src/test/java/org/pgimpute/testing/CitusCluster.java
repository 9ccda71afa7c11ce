package org.pgimpute.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;

/** A Citus coordinator and its workers, each a throwaway server with PL/Java, joined in their database {@code postgres}. */
public final class CitusCluster implements AutoCloseable {
    private final String password = UUID.randomUUID().toString();
    private final List<TestServer> servers = new ArrayList<>();
    private final Database coordinator;

    /** Skips the test where PL/Java or Citus is absent. */
    public CitusCluster() {
        this(_coordinator -> {});
    }

    /** The same, with something done to the coordinator before it has Citus. */
    public CitusCluster(Consumer<Database> first) {
        TestServer.assumePlJava();
        // Skips in containers, which cannot reach each other's loopback.
        TestServer.shared().program("pg_ctl");
        try (Database any = new Database(TestServer.shared().endpoint())) {
            assumeTrue(
                    any.value("SELECT count(*) FROM pg_available_extensions WHERE name = 'citus'")
                                    .getAsInt()
                            == 1,
                    "Citus is not installed");
        }
        coordinator = startNode(first);
    }

    public Database coordinator() {
        return coordinator;
    }

    /** A server with Citus that has not joined yet. All have one password, as Citus copies it to each worker. */
    public Database startNode() {
        return startNode(_node -> {});
    }

    private Database startNode(Consumer<Database> beforeCitus) {
        TestServer server = TestServer.start(Map.of("shared_preload_libraries", "citus", "citus.shard_count", "4"));
        servers.add(server);
        try (Database first = new Database(server.endpoint())) {
            beforeCitus.accept(first);
            first.execute("ALTER ROLE postgres PASSWORD '" + password + "'; CREATE EXTENSION citus");
            first.execute("INSERT INTO pg_dist_authinfo VALUES (0, 'postgres', 'password=" + password + "')");
        }
        return new Database(server.endpoint().as("postgres", password));
    }

    public static int port(Database node) {
        return Integer.parseInt(node.environment().get("PGPORT"));
    }

    /** Joins the worker that answers at this port. */
    public void addWorker(int port) {
        coordinator.execute("SELECT citus_set_coordinator_host('127.0.0.1', " + port(coordinator) + ")");
        coordinator.execute("SELECT citus_add_node('127.0.0.1', " + port + ")");
    }

    /** A role that can log in to every node, and the coordinator as it sees it. */
    public Database newRole(String name) {
        coordinator.execute("CREATE ROLE " + name + " LOGIN PASSWORD '" + password + "'");
        coordinator.execute("INSERT INTO pg_dist_authinfo VALUES (0, '" + name + "', 'password=" + password + "')");
        return new Database(coordinator.endpoint().as(name, password));
    }

    public void stopLastNode() {
        servers.get(servers.size() - 1).close();
    }

    @Override
    public void close() {
        coordinator.close();
        servers.forEach(TestServer::close);
    }
}
