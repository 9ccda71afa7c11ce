package org.pgimpute.table.sql;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;

/** What differs on the coordinator of a Citus cluster. */
public final class Citus {
    /** Designs, models and views stay on the coordinator. Citus would send on some of their parts, and then fail to add a worker. */
    static final Map<String, String> PINNED = Map.of(
            "citus.enable_ddl_propagation", "off",
            "citus.use_citus_managed_tables", "off",
            "client_min_messages", "error");

    private Citus() {}

    /** Whether a relation is a table of Citus, or a view that reads one. A worker has neither its design nor its views. */
    public static boolean holds(Sql sql, Relation relation) {
        boolean holds = sql.hasCitus() && isBelow(sql, relation);
        if (holds && sql.holds("(SELECT groupid <> 0 FROM pg_dist_local_group)")) {
            throw new Refusal(
                    "0A000",
                    "this is a Citus worker, which does not know the design of " + relation.describe(),
                    "Connect to the coordinator.");
        }
        return holds;
    }

    private static boolean isBelow(Sql sql, Relation relation) {
        return sql.holds("""
                        EXISTS (WITH RECURSIVE below AS (
                            SELECT ?::oid AS oid
                            UNION SELECT d.refobjid FROM below JOIN pg_class v ON v.oid = below.oid AND v.relkind = 'v'
                              JOIN pg_rewrite r ON r.ev_class = v.oid
                              JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid AND d.refclassid = 'pg_class'::regclass)
                          SELECT FROM below JOIN pg_dist_partition ON logicalrelid = below.oid)""", relation.oid());
    }

    /** Citus would move the tables of a model in such a schema to a worker. */
    public static void requireLocalSchema(Sql sql, String schema) {
        if (sql.hasCitus()
                && sql.holds("to_regclass('pg_dist_schema') IS NOT NULL")
                && sql.holds(
                        "EXISTS (SELECT FROM pg_dist_schema JOIN pg_namespace n ON n.oid = schemaid WHERE nspname = ?::name)",
                        schema)) {
            throw new Refusal(
                    "0A000",
                    Refusal.quote(schema) + " is a distributed schema of Citus, which cannot hold what pgimpute makes",
                    "Name a place in an ordinary schema, as in view => 'public.name'.");
        }
    }

    /** Such a view reads its model through functions. Citus would try to send those to each new worker, and fail to add it. */
    public static void refuseReadersRights(Sql sql, Relation source) {
        if (holds(sql, source)) {
            throw new Refusal(
                    "0A000",
                    "a view of the Citus table " + source.describe()
                            + " cannot run with its reader's rights, as row-level security or security_invoker demands",
                    "Work on a copy without policies, and leave security_invoker off.");
        }
    }

    /** Drops a view, on the workers too: Citus sends them the views of a table when it distributes that. */
    public static void dropView(Sql sql, Relation view) {
        String propagation = "SET LOCAL citus.enable_ddl_propagation = ";
        if (sql.hasCitus()) {
            sql.execute(propagation + "on");
        }
        sql.execute("DROP VIEW " + view.sql());
        if (sql.hasCitus()) {
            sql.execute(propagation + "off");
        }
    }

    /** What follows FROM to bring the columns that some SQL reads to the coordinator, under the alias {@code s}. */
    public static String pulled(Sql sql, Relation relation, String reader) {
        Map<String, String> collations = new HashMap<>();
        sql.rows("""
                SELECT attname, nspname, collname FROM pg_attribute JOIN pg_collation c ON c.oid = attcollation
                JOIN pg_namespace n ON n.oid = collnamespace WHERE attrelid = ?::oid""", relation.oid()).stream()
                .map(Options::new)
                .forEach(row -> collations.put(
                        row.required("attname"),
                        " COLLATE " + Sql.name(row.required("nspname"), row.required("collname"))));
        List<Column> read = relation.columns().values().stream()
                .filter(column -> reader.contains(column.sql()))
                .toList();
        String values = read.isEmpty() ? "true" : read.stream().map(Column::sql).collect(Collectors.joining(", "));
        String types = read.isEmpty()
                ? "_impute_row boolean"
                : read.stream()
                        .map(column -> Sql.name(column.name()) + " " + column.type()
                                + collations.getOrDefault(column.name(), ""))
                        .collect(Collectors.joining(", "));
        return "impute._pull(" + Sql.literal("SELECT " + values + " FROM " + relation.sql() + " s") + ") s (" + types
                + ")";
    }
}
