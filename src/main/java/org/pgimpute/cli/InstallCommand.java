package org.pgimpute.cli;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.install.Installer;
import org.pgimpute.cli.install.Version;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.cli.server.Endpoint;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "install",
        description = {
            "Install, upgrade or repair pgimpute in a database.",
            "Without PL/Java only the catalog is installed, and the commands compute in the client."
        })
final class InstallCommand implements Action {
    @Option(
            names = "--grant",
            paramLabel = "ROLE",
            description = "Let this role use pgimpute. Repeat it for each role.")
    private List<String> roles = new ArrayList<>();

    @Mixin
    private ServerFlag server = new ServerFlag();

    @Override
    public int run(Map<String, String> environment, Terminal terminal) throws SQLException {
        Endpoint endpoint = server.endpoint(environment);
        Installer.Outcome outcome = new Installer(endpoint).install(roles);
        String change = outcome.migrations() > 0
                ? "is installed"
                : outcome.jarRepaired() ? "has its jar renewed" : "is up to date";
        terminal.out().println("pgimpute " + Version.CURRENT + " " + change + " in " + endpoint + ".");
        terminal.out().flush();
        roles.forEach(role -> terminal.note("The role " + Refusal.quote(role) + " may use it."));
        Refusal obstacle = outcome.obstacle();
        if (obstacle != null) {
            terminal.note("Only the catalog is there, so the commands compute in the client: " + obstacle.getMessage());
        }
        return 0;
    }
}
