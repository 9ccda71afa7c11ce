package org.pgimpute.cli;

import java.sql.SQLException;
import java.util.Map;
import org.pgimpute.cli.install.Uninstaller;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.cli.server.Endpoint;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "uninstall",
        description = {
            "Remove the schema impute and the jar.",
            "Tables, designs, models and imputed views stay. Refuses while anything depends on the schema."
        })
final class UninstallCommand implements Action {
    @Mixin
    private ServerFlag server = new ServerFlag();

    @Override
    public int run(Map<String, String> environment, Terminal terminal) throws SQLException {
        Endpoint endpoint = server.endpoint(environment);
        boolean removed = Uninstaller.uninstall(endpoint);
        terminal.out().println("pgimpute " + (removed ? "is removed from " : "was not installed in ") + endpoint + ".");
        return 0;
    }
}
