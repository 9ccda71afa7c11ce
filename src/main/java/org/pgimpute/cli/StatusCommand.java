package org.pgimpute.cli;

import java.io.IOException;
import java.sql.SQLException;
import java.util.Map;
import org.pgimpute.cli.install.Status;
import org.pgimpute.cli.output.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "status",
        description = {"Show what a database has and what it lacks.", "Exits with 1 if pgimpute cannot work there."})
final class StatusCommand implements Action {
    @Mixin
    private ServerFlag server = new ServerFlag();

    @Mixin
    private FormatFlag format = new FormatFlag();

    @Override
    public int run(Map<String, String> environment, Terminal terminal) throws SQLException, IOException {
        Status status = Status.of(server.endpoint(environment));
        format.print(status.rows(), terminal);
        return status.ready() ? 0 : 1;
    }
}
