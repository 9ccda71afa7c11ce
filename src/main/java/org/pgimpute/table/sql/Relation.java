package org.pgimpute.table.sql;

import com.google.gson.JsonObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Spelling;

/**
 * A table or view, as the catalog has it.
 *
 * @param columns by name, in order
 * @param rowSecurity whether it has row-level security, or is a view of a table that has
 * @param readable whether the caller may select from it
 */
public record Relation(
        String oid,
        String schema,
        String name,
        String kind,
        String owner,
        boolean rowSecurity,
        boolean readable,
        boolean owned,
        Map<String, Column> columns,
        List<String> primaryKey) {

    private static final String COLUMNS = """
            SELECT a.attname AS name, t.typcategory AS category, n.nspname AS schema, t.typname,
              format_type(a.atttypid, a.atttypmod) AS type,
              CASE WHEN t.typbasetype = 0 THEN t.typname ELSE (
            WITH RECURSIVE d AS (SELECT t.typname, t.typbasetype UNION ALL SELECT b.typname, b.typbasetype FROM pg_type b JOIN d ON b.oid = d.typbasetype)
            SELECT typname FROM d WHERE typbasetype = 0) END AS base
            FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid JOIN pg_namespace n ON n.oid = t.typnamespace
            WHERE a.attrelid = ?::oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum""";

    /** Finds a relation as the caller would name it. */
    public static Relation named(Sql sql, String name) {
        return of(sql, oidOf(sql, name));
    }

    public static String oidOf(Sql sql, String name) {
        List<String> found = name.matches("[0-9]{1,10}")
                ? List.of(name)
                : sql.asCaller(() -> sql.texts(
                        "SELECT r::pg_catalog.oid FROM pg_catalog.to_regclass(?) r WHERE r IS NOT NULL", name));
        if (found.isEmpty()) {
            throw new Refusal(
                    "42P01",
                    "relation " + Refusal.quote(name) + " does not exist",
                    Spelling.suggestion(name, visibleNames(sql))
                            + "Name a table or view of this database as in SQL: with its schema if that is not on the search path, and in double quotes if it has capitals.");
        }
        return found.get(0);
    }

    /** The tables and views that the caller can read without naming a schema, as SQL spells them. */
    private static List<String> visibleNames(Sql sql) {
        return sql.asCaller(() -> sql.texts("""
                SELECT pg_catalog.quote_ident(relname) FROM pg_catalog.pg_class
                WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND relname !~ '^(pg_|_impute_)'
                  AND pg_catalog.pg_table_is_visible(oid) AND pg_catalog.has_table_privilege(oid, 'SELECT') ORDER BY 1"""));
    }

    public static Relation of(Sql sql, String oid) {
        List<JsonObject> found = sql.rows("""
                SELECT n.nspname, c.relname, c.relkind, pg_get_userbyid(c.relowner) AS owner,
                  EXISTS (WITH RECURSIVE below AS (
                    SELECT c.oid, c.relkind, c.relrowsecurity
                    UNION SELECT b.oid, b.relkind, b.relrowsecurity
                    FROM below JOIN pg_rewrite r ON r.ev_class = below.oid AND below.relkind = 'v'
                    JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
                      AND d.refclassid = 'pg_class'::regclass
                    JOIN pg_class b ON b.oid = d.refobjid AND b.relname !~ '^_impute_[0-9a-f]{12}')
                    SELECT FROM below WHERE relrowsecurity) AS relrowsecurity,
                  has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE') AS readable,
                  pg_has_role(c.relowner, 'USAGE') AS owned,
                  ARRAY(SELECT a.attname FROM pg_constraint k JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = ANY (k.conkey)
                        WHERE k.conrelid = c.oid AND k.contype = 'p' ORDER BY a.attnum) AS key
                FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
                WHERE c.oid = ?::oid AND c.relkind IN ('r', 'p', 'v', 'm', 'f')""", oid);
        if (found.isEmpty()) {
            throw new Refusal(
                    "42809",
                    "relation " + oid + " is not a table or a view",
                    "Name a table, partitioned table, foreign table or view.");
        }
        Map<String, Column> columns = new LinkedHashMap<>();
        for (JsonObject row : sql.rows(COLUMNS, oid)) {
            Options column = new Options(row);
            String name = column.required("name");
            String type = column.is("schema", "pg_catalog")
                    ? column.required("type")
                    : Sql.name(column.required("schema"), column.required("typname"));
            columns.put(
                    name,
                    new Column(
                            name,
                            "s." + Sql.name(name),
                            type,
                            column.required("base"),
                            column.required("category").charAt(0)));
        }
        Options row = new Options(found.get(0));
        return new Relation(
                oid,
                row.required("nspname"),
                row.required("relname"),
                row.required("relkind"),
                row.required("owner"),
                row.flag("relrowsecurity", false),
                row.flag("readable", false),
                row.flag("owned", false),
                columns,
                row.texts("key"));
    }

    public static @Nullable Relation find(Sql sql, String schema, String name) {
        List<JsonObject> found = sql.rows(
                "SELECT c.oid, c.relkind FROM pg_class c WHERE c.relname = ?::name AND c.relnamespace = quote_ident(?)::regnamespace",
                name,
                schema);
        if (!found.isEmpty() && !"rpvmf".contains(found.get(0).get("relkind").getAsString())) {
            throw Names.taken(name);
        }
        return found.isEmpty() ? null : of(sql, found.get(0).get("oid").getAsString());
    }

    /** The relation of a stored name with its schema; null if it is gone, or the caller may not read it. */
    public static @Nullable Relation readable(Sql sql, String name) {
        List<String> parts = sql.texts("SELECT unnest(parse_ident(?))", name);
        List<String> found = sql.texts(
                "SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = ?::name AND c.relname = ?::name AND has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE')",
                parts.get(0),
                parts.get(parts.size() - 1));
        return found.isEmpty() ? null : of(sql, found.get(0));
    }

    public String sql() {
        return Sql.name(schema, name);
    }

    public String asRegclass() {
        return "'" + oid + "'::regclass";
    }

    /** SQL that is true for a role that this table's policies bind at the time. */
    public String rowSecurityActive() {
        return "row_security_active(" + asRegclass() + ")";
    }

    public String describe() {
        return Refusal.quote(name);
    }

    public Relation requireReadable() {
        if (!readable) {
            throw new Refusal("42501", "permission denied for " + describe(), "Ask its owner for SELECT on it.");
        }
        return this;
    }

    /** Waits for any fill that is replacing this view, and keeps later ones from dropping the model that we read. */
    public Relation heldForReading(Sql sql) {
        requireReadable();
        if (!kind.equals("v")) {
            return this;
        }
        // Citus cannot plan an outer join under WHERE false.
        String query = "SELECT FROM " + sql();
        sql.asCaller(
                () -> sql.hasCitus() ? sql.rows("SELECT impute._hold(?)", query) : sql.rows(query + " WHERE false"));
        Relation current = find(sql, schema, name);
        if (current == null) {
            throw Refusal.changedMeanwhile(describe());
        }
        return current;
    }

    public Relation requireOwned() {
        if (!owned) {
            throw new Refusal(
                    "42501",
                    describe() + " belongs to " + Refusal.quote(owner),
                    "Run this as that role, or fill a view of your own with view => 'name'.");
        }
        return this;
    }

    /** Today's names of the columns that a view reads, in this relation's order. They survive a rename. */
    public List<String> columnsReadBy(Sql sql, String viewOid) {
        return sql.texts("""
                SELECT a.attname FROM pg_attribute a WHERE a.attrelid = ?::oid AND a.attnum > 0 AND a.attnum IN (
                  SELECT d.refobjsubid FROM pg_rewrite r JOIN pg_depend d ON d.objid = r.oid
                  WHERE r.ev_class = ?::oid AND d.classid = 'pg_rewrite'::regclass AND d.refclassid = 'pg_class'::regclass AND d.refobjid = ?::oid)
                ORDER BY a.attnum""", oid, viewOid, oid);
    }
}
