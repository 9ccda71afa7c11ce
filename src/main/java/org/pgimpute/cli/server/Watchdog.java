package org.pgimpute.cli.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Interrupts;
import org.postgresql.PGConnection;

/**
 * Lets the server stop work in this process as if it were one statement. The session's statement_timeout bounds the
 * whole of it. PostgreSQL drops a cancel that finds a session idle, so while the work computes, the session runs short
 * sleeps. Either way the working thread is interrupted, which {@link Interrupts#poll} notices.
 */
public final class Watchdog {
    /** Statements that follow each other more closely than this never wait for a sleep. */
    private static final long QUIET_MILLIS = 100;

    private static final long CHECK_MILLIS = 50;
    private static final long LONGEST_SLEEP_MILLIS = 1000;

    /** An aborted transaction and a closed connection: the work has had the error that led to them. */
    private static final Set<String> AFTERMATH = Set.of("25P02", "08003");

    /** Work that reaches the server through {@link #connection} or within {@link #streaming}. */
    public interface Watched<T> {
        T run(Watchdog watchdog) throws SQLException;
    }

    private final Connection connection;
    private final Thread worker = Thread.currentThread();
    private final List<Thread> watchers = new ArrayList<>();
    private final CountDownLatch finished = new CountDownLatch(1);
    private final AtomicReference<@Nullable SQLException> stopReason = new AtomicReference<>();
    private final Lock turn = new ReentrantLock(true);
    private volatile long lastUse = System.nanoTime();

    private Watchdog(Connection connection) {
        this.connection = connection;
    }

    /** Runs the work in the caller's transaction, which the caller must roll back if this throws. */
    public static <T> T watch(Connection connection, Watched<T> work) throws SQLException {
        long timeout = Long.parseLong(
                Queries.texts(connection, "SELECT setting FROM pg_catalog.pg_settings WHERE name = 'statement_timeout'")
                        .get(0));
        Watchdog watchdog = new Watchdog(connection);
        watchdog.start(watchdog::listenForCancel);
        if (timeout > 0) {
            watchdog.start(() -> watchdog.enforceTimeout(timeout));
        }
        try {
            return work.run(watchdog);
        } finally {
            watchdog.finish();
        }
    }

    /** The connection, in a wrapper that notes each use. */
    public Connection connection() {
        InvocationHandler noting = (_proxy, method, arguments) -> {
            turn.lock();
            try {
                return method.invoke(connection, arguments);
            } catch (InvocationTargetException failed) {
                throw failed.getCause();
            } finally {
                endTurn();
            }
        };
        return (Connection)
                Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {Connection.class}, noting);
    }

    /** Runs work that keeps the session busy by itself, such as a COPY, with no sleeps in between. */
    public <T> T streaming(Queries.Work<T> work) throws SQLException {
        turn.lock();
        try {
            return work.run();
        } finally {
            endTurn();
        }
    }

    private void endTurn() {
        lastUse = System.nanoTime();
        turn.unlock();
    }

    private void start(Runnable task) {
        Thread watcher = new Thread(task, "pgimpute-watchdog");
        watcher.setDaemon(true);
        watcher.start();
        watchers.add(watcher);
    }

    private void listenForCancel() {
        try {
            long pause = QUIET_MILLIS;
            while (!finishesWithin(pause)) {
                pause = sleepIfQuiet() ? 0 : CHECK_MILLIS;
            }
        } catch (SQLException failure) {
            if (!AFTERMATH.contains(String.valueOf(failure.getSQLState()))) {
                stop(failure);
            }
        }
    }

    /**
     * A cancel between two sleeps is lost, and the work's next statement waits for a sleep to end, so sleeps grow with
     * the pause. If a statement of the work is still running, the driver holds the sleep back until that ends.
     */
    private boolean sleepIfQuiet() throws SQLException {
        turn.lock();
        try {
            long quiet = NANOSECONDS.toMillis(System.nanoTime() - lastUse);
            if (quiet < QUIET_MILLIS) {
                return false;
            }
            Queries.texts(connection, "SELECT pg_catalog.pg_sleep(?)", Math.min(quiet / 4, LONGEST_SLEEP_MILLIS) / 1e3);
            return true;
        } finally {
            turn.unlock();
        }
    }

    private void enforceTimeout(long millis) {
        // Again and again, since a cancel can fall between two statements.
        for (long pause = millis; !finishesWithin(pause); pause = QUIET_MILLIS) {
            stop(new SQLException(
                    "the work took longer than the statement_timeout of " + millis + " ms."
                            + " Raise it, for example with PGOPTIONS='-c statement_timeout=1h'.",
                    "57014"));
            try {
                connection.unwrap(PGConnection.class).cancelQuery();
            } catch (SQLException closed) {
                return;
            }
        }
    }

    private void stop(SQLException reason) {
        if (stopReason.compareAndSet(null, reason)) {
            worker.interrupt();
        }
    }

    private boolean finishesWithin(long millis) {
        try {
            return finished.await(millis, MILLISECONDS);
        } catch (InterruptedException stopped) {
            return true;
        }
    }

    /** Waits for the watchers, so that no sleep or cancel meets a later statement, and throws what stopped the work. */
    private void finish() throws SQLException {
        finished.countDown();
        boolean interrupted = false;
        while (!watchers.isEmpty()) {
            try {
                watchers.get(0).join();
                watchers.remove(0);
            } catch (InterruptedException meanwhile) {
                interrupted = true;
            }
        }
        SQLException reason = stopReason.get();
        if (reason != null) {
            Thread.interrupted();
            throw reason;
        }
        if (interrupted) {
            worker.interrupt();
        }
    }
}
