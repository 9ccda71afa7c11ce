package org.pgimpute.base;

import org.jspecify.annotations.Nullable;

/** Lets a cancel reach long work. PostgreSQL only notices one when its own thread calls back into it. */
public final class Interrupts {
    private static final long PAUSE_NANOS = 50_000_000;
    private static volatile Runnable check = () -> {};
    private static volatile @Nullable Thread host;
    private static long lastCheck;

    private Interrupts() {}

    /** Sets what the calling thread runs to let a cancel through; it throws when there is one. */
    public static void watch(Runnable hostCheck) {
        check = hostCheck;
        host = Thread.currentThread();
    }

    public static void poll() {
        Thread current = Thread.currentThread();
        if (current.isInterrupted()) {
            throw new Refusal("57014", "the work was cancelled", "Run it again.");
        }
        if (current.equals(host) && System.nanoTime() - lastCheck > PAUSE_NANOS) {
            check.run();
            Heap.requireSlack();
            lastCheck = System.nanoTime();
        }
    }

    /** Polls on every 1,024th turn of a loop. */
    public static void poll(int turn) {
        if ((turn & 0x3FF) == 0) {
            poll();
        }
    }
}
