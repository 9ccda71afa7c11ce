package org.pgimpute.cli.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Interrupts;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyIn;

/** Sends rows in a series of short COPY statements, as the driver learns of an error or a cancel only when one ends. */
final class CopyWriter implements AutoCloseable {
    private static final int BUFFER_CHARS = 1 << 16;
    private static final long STATEMENT_NANOS = 400_000_000;

    private final Connection connection;
    private final String command;
    private final StringBuilder buffer = new StringBuilder();
    private CopyIn copy;
    private long started = System.nanoTime();

    CopyWriter(Connection connection, String command) throws SQLException {
        this.connection = connection;
        this.command = command;
        copy = start(connection, command);
    }

    private static CopyIn start(Connection connection, String command) throws SQLException {
        return connection.unwrap(PGConnection.class).getCopyAPI().copyIn(command);
    }

    void write(@Nullable String[] values) throws SQLException {
        for (String value : values) {
            buffer.append(value == null ? "\\N" : escaped(value)).append('\t');
        }
        buffer.setCharAt(buffer.length() - 1, '\n');
        if (buffer.length() >= BUFFER_CHARS) {
            Interrupts.poll();
            send();
            if (System.nanoTime() - started > STATEMENT_NANOS) {
                copy.endCopy();
                copy = start(connection, command);
                started = System.nanoTime();
            }
        }
    }

    /** COPY's text format, in which no value can pass for the end of the data, as a line of its CSV can. */
    private static String escaped(String value) {
        return value.replace("\\", "\\\\")
                .replace("\t", "\\t")
                .replace("\n", "\\n")
                .replace("\r", "\\r");
    }

    private void send() throws SQLException {
        byte[] bytes = buffer.toString().getBytes(UTF_8);
        copy.writeToCopy(bytes, 0, bytes.length);
        buffer.setLength(0);
    }

    /** Call it after the last row. */
    void finish() throws SQLException {
        send();
        copy.endCopy();
    }

    @Override
    public void close() throws SQLException {
        if (copy.isActive() && !connection.isClosed()) {
            copy.cancelCopy();
        }
    }
}
