package org.pgimpute.cli;

import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.pgimpute.cli.install.Installer;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.cli.server.Endpoint;
import org.pgimpute.cli.server.ThrowawayServer;
import picocli.CommandLine.Option;

/** Where a command computes. */
final class EngineFlag {
    @Option(
            names = "--engine",
            paramLabel = "WHERE",
            description = "server, client, or auto (default): the server if it has the PL/Java functions.")
    private Host.Choice choice = Host.Choice.AUTO;

    Host open(Endpoint endpoint, Terminal terminal) throws SQLException {
        return Host.open(endpoint, choice, terminal);
    }

    /** A throwaway server with all that it can run, unless the engine is to be in the client. */
    ThrowawayServer startInstalled(Map<String, String> environment) throws IOException, SQLException {
        if (choice == Host.Choice.CLIENT) {
            return startWithCatalog(environment);
        }
        ThrowawayServer server = ThrowawayServer.start(environment, Map.of());
        try {
            new Installer(server.endpoint()).install(List.of());
            return server;
        } catch (SQLException | RuntimeException failure) {
            server.close();
            throw failure;
        }
    }

    /** One with the catalog alone, which spares a second JVM, unless the engine is to be in the server. */
    ThrowawayServer startQuickly(Map<String, String> environment) throws IOException, SQLException {
        return choice == Host.Choice.SERVER ? startInstalled(environment) : startWithCatalog(environment);
    }

    private static ThrowawayServer startWithCatalog(Map<String, String> environment) throws IOException, SQLException {
        return ThrowawayServer.startPrepared(
                environment, endpoint -> new Installer(endpoint).installCatalog(List.of()));
    }

    /** Says what the server is, and where the engine runs. */
    Host open(ThrowawayServer server, Terminal terminal) throws SQLException {
        Host host = open(server.endpoint(), terminal);
        terminal.note("Throwaway server: " + server.description() + ". The engine runs in "
                + (host.inServer() ? "PL/Java." : "the client."));
        return host;
    }
}
