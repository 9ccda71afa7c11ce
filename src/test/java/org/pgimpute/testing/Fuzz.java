package org.pgimpute.testing;

/** The length of seeded loops; -Dfuzz=100 makes each a hundred times as long. */
public final class Fuzz {
    private Fuzz() {}

    public static int rounds(int usual) {
        return usual * Integer.getInteger("fuzz", 1);
    }
}
