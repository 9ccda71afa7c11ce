package org.pgimpute.base;

import java.lang.ref.SoftReference;

/** Refuses work that the Java heap cannot hold, if possible before it starts. */
public final class Heap {
    private static final String REMEDY =
            "Raise -Xmx: in pljava.vmoptions on the server, or in PGIMPUTE_JAVA_OPTS for the command line.";

    private static final int LONGEST_ARRAY = Integer.MAX_VALUE - 8;

    /** The collector frees this before it lets an allocation fail. */
    private static volatile SoftReference<byte[]> reserve = new SoftReference<>(null);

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

    /**
     * Stops work that has all but filled the heap, whatever was estimated. The collector would spin for minutes, deaf to
     * a cancel, and PL/Java aborts the backend when an allocation of its own fails.
     */
    public static void requireSlack() {
        if (used() > size() * 0.93) {
            System.gc();
            if (used() > size() * 0.88) {
                throw exhausted();
            }
        }
        if (reserve.get() == null) {
            reserve = new SoftReference<>(new byte[(int) Math.min(size() / 16, 4 << 20)]);
        }
    }

    /** The next length of an array that must hold so many elements: half as long again, or more. */
    static int grownLength(int length, long needed) {
        if (needed > LONGEST_ARRAY) {
            throw new OutOfMemoryError("an array of " + needed + " elements");
        }
        return (int) Math.min(LONGEST_ARRAY, Math.max(needed, length + Math.max(8L, length / 2)));
    }

    private static long used() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
