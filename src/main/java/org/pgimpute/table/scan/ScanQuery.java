package org.pgimpute.table.scan;

import java.util.List;
import org.pgimpute.base.Refusal;

/**
 * What a host's reader must read, in one statement. Expressions are over the alias {@code s}.
 *
 * @param from what follows FROM; any joins in it add columns, and no rows
 * @param numbers float8 expressions that are never NULL; there is at least one
 * @param replicates of type int if {@code wholeReplicates}, else float8; a NULL among them must be refused
 * @param pages the number of pages to cover by ranges of ctid, or −1 if the relation has no ctid to go by
 * @param pagesPerBatch how many of them hold about a batch of rows
 * @param isLarge whether it can go by pages, and has enough of them to pay for parallel workers
 */
public record ScanQuery(
        String relation,
        String from,
        List<String> numbers,
        List<String> labels,
        List<String> replicates,
        List<String> replicateNames,
        boolean wholeReplicates,
        long pages,
        int pagesPerBatch,
        boolean isLarge) {
    /** Small enough to stay in the processor's cache, large enough that a batch's overhead is slight. */
    public static final int BATCH_BYTES = 256 << 10;

    /** How many rows a reader that goes row by row should put in a batch. */
    public int rowsPerBatch() {
        return Math.max(16, Math.min(4096, BATCH_BYTES / (8 * (numbers.size() + labels.size() + replicates.size()))));
    }

    /** {@code place} counts the replicate weights of some rows from 1, and is 0 if none of them is NULL. */
    public void requireNoNullReplicate(int place) {
        if (place > 0) {
            throw nullReplicate((place - 1) % replicates.size());
        }
    }

    public Refusal nullReplicate(int replicate) {
        return Refusal.nullValue(
                "replicate weight " + Refusal.quote(replicateNames.get(replicate)) + " is NULL",
                "Correct it, or filter out the row in a view of the source.");
    }

    /** A condition for the pages from {@code first} up to {@code end}, both SQL expressions. */
    public static String pageRange(String first, String end) {
        String tid = "pg_catalog.format('(%%s,0)', %s)::pg_catalog.tid";
        return "s.ctid OPERATOR(pg_catalog.>=) " + tid.formatted(first) + " AND s.ctid OPERATOR(pg_catalog.<) "
                + tid.formatted(end);
    }
}
