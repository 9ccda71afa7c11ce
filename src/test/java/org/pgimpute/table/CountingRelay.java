package org.pgimpute.table;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.atomic.AtomicLong;

/** Passes connections on to a port of this machine, and counts the bytes in both directions. */
final class CountingRelay implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 10, InetAddress.getLoopbackAddress());
    private final AtomicLong bytes = new AtomicLong();

    private interface Traffic {
        void run() throws IOException;
    }

    CountingRelay(int target) throws IOException {
        untilClosed(() -> {
            while (true) {
                Socket client = listener.accept();
                Socket server = new Socket(InetAddress.getLoopbackAddress(), target);
                untilClosed(() -> pass(client, server));
                untilClosed(() -> pass(server, client));
            }
        });
    }

    int port() {
        return listener.getLocalPort();
    }

    long bytes() {
        return bytes.get();
    }

    private void pass(Socket from, Socket to) throws IOException {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[1 << 16];
            for (int read; (read = from.getInputStream().read(buffer)) >= 0; ) {
                bytes.addAndGet(read);
                to.getOutputStream().write(buffer, 0, read);
            }
        }
    }

    private static void untilClosed(Traffic traffic) {
        Thread thread = new Thread(() -> {
            try {
                traffic.run();
            } catch (IOException closed) {
                // Closing a socket is how its threads are told to end.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
