package org.pgimpute.table.catalog;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/**
 * The tables of one model or calibration. They are granted to nobody: a view reads them with its owner's rights, and other
 * roles through gates, which are functions that admit the view's readers. docs/formats.md describes them.
 *
 * @param id what their names start with
 * @param headSuffix how the name of the first ends
 * @param gated whether to read through the gates
 */
public record ModelTables(String schema, String id, String headSuffix, boolean gated) {
    static final String VALUES = "_values";

    /** SQL over a head {@code m} in pg_class: whether it has gates. A model of release 0.1 may have none yet. */
    private static final String HAS_GATES = """
        EXISTS (SELECT FROM pg_proc g WHERE g.proname = (left(m.relname, 20) || '_pass')::name AND g.pronamespace = m.relnamespace)""";

    /** The same: whether the caller must use them. */
    static final String NEEDS_GATES = "(NOT has_table_privilege(m.oid, 'SELECT') AND " + HAS_GATES + ")";

    private static final String SHUT_GATE = """
        EXISTS (SELECT FROM pg_proc g WHERE g.proname BETWEEN left(m.relname, 20)::name AND (left(m.relname, 20) || '~')::name
          AND g.pronamespace = m.relnamespace AND NOT has_function_privilege(%s, g.oid, 'EXECUTE'))""";

    public String table(String suffix) {
        return Sql.name(schema, id + suffix);
    }

    public String head() {
        return table(headSuffix);
    }

    /** What gives a table's rows in FROM. */
    public String rows(String suffix) {
        return gated
                ? table(suffix + "_rows") + "(" + table("_pass") + "(" + suffix.equals(VALUES) + "))"
                : table(suffix);
    }

    /** SQL that is true, or an error under a snapshot older than the tables, which would see them empty. */
    public String requirePresent(String what) {
        // A view finds its models by what it depends on, so one that reads through the gates names the head too.
        return "(SELECT " + Sql.failsWhen("count(*) = 0", "the " + what + " is absent, or newer than this transaction")
                + " AS present FROM " + rows(headSuffix) + (gated ? " WHERE " + asRegclass() + " IS NOT NULL)" : ")");
    }

    private String asRegclass() {
        return Sql.literal('"' + schema.replace("\"", "\"\"") + "\"." + id + headSuffix) + "::pg_catalog.regclass";
    }

    public ModelTables through(boolean gates) {
        return new ModelTables(schema, id, headSuffix, gates);
    }

    /** Makes the gates, for a view that is to read through them. */
    public void addGates(Sql sql) {
        sql.rows("SELECT impute._add_gates(" + asRegclass() + ")::text");
    }

    /**
     * Ties the tables to a view, gives them to its owner, and opens the gates.
     *
     * @param admits the SQL condition for a caller who may read them
     * @param keys the SQL of the keys whose values the caller may see, as a JSON list, or of true for all
     */
    public void attachTo(Sql sql, Relation view, Source source, String admits, String keys) {
        // This policy records the view, and the order of its columns.
        sql.execute("DROP POLICY IF EXISTS pgimpute ON " + head());
        sql.execute("CREATE POLICY pgimpute ON " + head() + " FOR SELECT USING (" + view.asRegclass() + " IS NOT NULL"
                + ColumnOrder.marker(view, source) + ")");
        sql.rows(
                "SELECT impute._seal(" + asRegclass() + ", ?::oid, ?::text, ?::text, "
                        + source.relation().rowSecurity() + ")::text",
                view.oid(),
                admits,
                keys);
    }

    /** The ids of a view's tables that are tied to it, belong to its owner, and have gates that its readers may call. */
    public static Set<String> attachedTo(Sql sql, Relation view) {
        return Set.copyOf(sql.texts("""
            SELECT left(m.relname, 20) FROM pg_class v JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = v.oid
            JOIN pg_policy p ON d.classid = 'pg_policy'::regclass AND p.oid = d.objid
            JOIN pg_class m ON m.oid = p.polrelid AND m.relowner = v.relowner AND m.relispartition
            WHERE v.oid = ?::oid AND %s AND NOT %s""".formatted(HAS_GATES, SHUT_GATE.formatted("'public'")), view.oid()));
    }

    /** Lets the view be dropped without them. */
    public void untie(Sql sql) {
        sql.rows("SELECT impute._untie(" + asRegclass() + ")::text");
    }

    public void drop(Sql sql) {
        sql.rows("SELECT impute._discard(" + asRegclass() + ")::text");
    }

    /** The condition that ties the head to its view, as PostgreSQL prints it. */
    String tie(Sql sql) {
        return sql.texts("""
            SELECT coalesce(min(pg_get_expr(p.polqual, p.polrelid)), '') FROM pg_policy p JOIN pg_class m ON m.oid = p.polrelid
            JOIN pg_namespace n ON n.oid = m.relnamespace WHERE p.polname = 'pgimpute' AND n.nspname = ?::name AND m.relname = ?::name""", schema, id + headSuffix).get(0);
    }

    void requireReadable(Sql sql, String what) {
        String shut = gated ? SHUT_GATE.formatted("current_user") : "NOT has_table_privilege(m.oid, 'SELECT')";
        if (sql.holds("""
            EXISTS (SELECT FROM pg_class m JOIN pg_namespace n ON n.oid = m.relnamespace
              WHERE n.nspname = ?::name AND m.relname = ?::name AND (NOT has_schema_privilege(n.oid, 'USAGE') OR %s))""".formatted(shut), schema, id + headSuffix)) {
            throw new Refusal(
                    "42501",
                    "permission denied for " + what,
                    "Have the view's owner call impute.refresh, which opens it to the view's readers again.");
        }
    }

    /** Drops the caller's models whose view is gone though they are not: those of release 0.1, or of a partial restore. */
    public static void dropOrphans(Sql sql) {
        sql.texts("""
            SELECT c.oid FROM pg_class c
            WHERE c.relname BETWEEN '_impute_0' AND '_impute_g' AND c.relname ~ '^_impute_[0-9a-f]{12}(_calibration){0,1}$'
              AND c.relkind = 'r' AND NOT c.relispartition AND pg_has_role(c.relowner, 'USAGE')
              AND has_schema_privilege(c.relnamespace, 'USAGE') AND NOT pg_is_other_temp_schema(c.relnamespace) AND NOT EXISTS (
                SELECT FROM pg_depend d WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = c.oid AND d.classid = 'pg_rewrite'::regclass)""").forEach(head -> sql.rows("SELECT impute._discard(?::oid)::text", head));
    }

    /** Whether labels fit an entry of a B-tree, which holds 2,704 bytes. A table with longer ones goes without its index. */
    public static boolean fitsIndex(List<? extends @Nullable String> labels) {
        return labels.stream()
                        .mapToInt(label -> 8 + (label == null ? 0 : 4 * label.length()))
                        .sum()
                <= 2_600;
    }
}
