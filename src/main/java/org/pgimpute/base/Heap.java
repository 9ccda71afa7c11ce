package org.pgimpute.base;

/** Refuses work that the Java heap cannot hold, before it starts. */
public final class Heap {
    private static final String REMEDY =
            "Raise -Xmx: in pljava.vmoptions on the server, or in PGIMPUTE_JAVA_OPTS for the command line.";

    private Heap() {}

    public static long size() {
        return Runtime.getRuntime().maxMemory();
    }

    public static boolean holds(long bytes) {
        return bytes < size() * 0.85;
    }

    public static void require(long bytes, String work) {
        if (!holds(bytes)) {
            throw Refusal.limit(
                    work + " needs at least " + Math.round(bytes / 0.85 / (1 << 20))
                            + " MB of Java heap, and the limit is " + (size() >> 20) + " MB",
                    REMEDY);
        }
    }

    public static Refusal exhausted() {
        return new Refusal("53200", "the Java heap of " + (size() >> 20) + " MB is full", REMEDY);
    }

    /** Refuses a need that what is in use leaves no room for. */
    public static void requireFree(long bytes, String work) {
        if (!holds(used() + bytes)) {
            System.gc();
            require(used() + bytes, work);
        }
    }

    private static long used() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
