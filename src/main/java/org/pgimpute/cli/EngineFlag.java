package org.pgimpute.cli;

import java.sql.SQLException;
import java.util.List;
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

    /** Installs into a throwaway server first, and says what it is and where the engine runs. */
    Host open(ThrowawayServer server, Terminal terminal) throws SQLException {
        Installer installer = new Installer(server.endpoint());
        if (choice == Host.Choice.CLIENT) {
            installer.installCatalog(List.of());
        } else {
            installer.install(List.of());
        }
        Host host = open(server.endpoint(), terminal);
        terminal.note("Throwaway server: " + server.description() + ". The engine runs in "
                + (host.inServer() ? "PL/Java." : "the client."));
        return host;
    }
}
