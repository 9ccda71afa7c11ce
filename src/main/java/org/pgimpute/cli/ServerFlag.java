package org.pgimpute.cli;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgimpute.cli.server.Endpoint;
import picocli.CommandLine.Option;

/** Which database a command works on. */
final class ServerFlag {
    @Option(
            names = "--url",
            paramLabel = "URL",
            description =
                    "postgresql://USER@HOST:PORT/DATABASE, or a JDBC URL. Default: the PG* variables. The password may come from PGPASSWORD or .pgpass.")
    private @Nullable String url;

    Endpoint endpoint(Map<String, String> environment) {
        return Endpoint.of(url, environment);
    }
}
