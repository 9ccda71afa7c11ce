package org.pgimpute.table.scan;

import com.google.gson.JsonObject;
import org.pgimpute.table.sql.Sql;

/**
 * Where and how a relation keeps its rows.
 *
 * @param heaps whether all of it is in ordinary tables of this server, which can be read by ranges of pages
 * @param foreign whether any of it is a foreign table
 * @param tables how many tables hold its rows
 * @param pages those of the largest
 * @param isLarge whether parallel workers would pay
 */
record Storage(boolean heaps, boolean foreign, int tables, long pages, boolean isLarge) {

    /** Starting workers and planning their shares pays from this many times min_parallel_table_scan_size on. */
    private static final int SIZES_THAT_PAY = 4;

    private static final String QUERY = """
            WITH RECURSIVE family AS (SELECT ?::oid AS oid UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid)
            SELECT bool_and(c.relkind = 'p' OR coalesce(a.amname = 'heap', false)) AS heaps, bool_or(c.relkind = 'f') AS remote,
              count(*) FILTER (WHERE c.relkind <> 'p') AS tables,
              coalesce(max(pg_relation_size(c.oid)), 0) / current_setting('block_size')::int AS pages,
              coalesce(sum(pg_relation_size(c.oid)), 0) >= %d * pg_size_bytes(current_setting('min_parallel_table_scan_size')) AS large
            FROM family JOIN pg_class c USING (oid) LEFT JOIN pg_am a ON a.oid = c.relam""".formatted(SIZES_THAT_PAY);

    static Storage of(Sql sql, String oid) {
        JsonObject row = sql.row(QUERY, oid);

        return new Storage(
                row.get("heaps").getAsBoolean(),
                row.get("remote").getAsBoolean(),
                Math.max(1, row.get("tables").getAsInt()),
                row.get("pages").getAsLong(),
                row.get("large").getAsBoolean());
    }
}
