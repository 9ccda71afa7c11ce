package org.pgimpute.table.scan;

/** A summary that would crowd the heap. Holding the rows may then be cheaper. */
public final class TooLarge extends RuntimeException {
    private static final long serialVersionUID = 1L;
}
