package org.pgimpute.table.scan;

/**
 * The work of a scan whose result can be merged from parts of the rows. It is a public record of public records, which
 * travels to the workers of a cluster as JSON; {@code Engine} lists them all.
 */
public interface ScanTask<T> {
    /** Asks for the columns and adds the listeners, the same on every node. It may query only by {@link Scan#lookUp}. */
    T attach(Scan scan);
}
