package org.pgimpute.cli.server;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutor;

/** The connections of this process. A server does not notice that a client has gone, and would work on with its locks. */
public final class OpenConnections {
    /** A server that does not answer must not hold up a Ctrl-C. */
    private static final long PATIENCE_MILLIS = 700;

    private static final Set<Connection> OPENED = Collections.newSetFromMap(new WeakHashMap<>());

    private static boolean ending;

    private OpenConnections() {}

    static synchronized Connection add(Connection connection) throws SQLException {
        if (ending) {
            connection.close();
        }
        OPENED.add(connection);
        return connection;
    }

    /** Whether {@link #cutAll} has begun, so that errors from here on are of our own making. */
    public static synchronized boolean ending() {
        return ending;
    }

    /** For the end of the process: cuts every connection, and any that is opened later. */
    public static void cutAll() {
        CompletableFuture<?>[] cuts = end().stream()
                .map(connection -> CompletableFuture.runAsync(() -> cut(connection), task -> new Thread(task).start()))
                .toArray(CompletableFuture[]::new);
        CompletableFuture.allOf(cuts)
                .completeOnTimeout(null, PATIENCE_MILLIS, TimeUnit.MILLISECONDS)
                .join();
    }

    private static synchronized List<Connection> end() {
        ending = true;
        return List.copyOf(OPENED);
    }

    /** Closes the socket before it cancels, so that no further statement, and no COMMIT, can follow the cancel. */
    public static void cut(Connection connection) {
        try {
            if (!connection.isClosed()) {
                QueryExecutor executor = connection.unwrap(BaseConnection.class).getQueryExecutor();
                executor.abort();
                executor.sendQueryCancel();
            }
        } catch (SQLException unreachable) {
            // Nothing more can be done, and with its socket closed the session cannot commit.
        }
    }
}
