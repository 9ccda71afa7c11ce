package org.pgimpute.cli;

import java.io.IOException;
import java.sql.SQLException;
import java.util.Map;
import org.pgimpute.cli.output.Terminal;

/** A command whose flags picocli has filled in. */
interface Action {
    /** Returns the exit status. */
    int run(Map<String, String> environment, Terminal terminal) throws SQLException, IOException;
}
