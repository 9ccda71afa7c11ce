package org.pgimpute.table.view;

import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.sql.Citus;
import org.pgimpute.table.sql.Names;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Sql;

/** Where a call's view goes: the name that it gave, as in SQL, or else the source's with a suffix, beside the source. */
public record ViewName(String schema, String name) {
    private static final Pattern SQL_NAME =
            Pattern.compile("(?:(?:\"(?:[^\"]|\"\")+\"|[\\p{L}_][\\p{L}\\w$]*)(?:\\.(?!$)|$)){1,2}");

    public static ViewName of(Sql sql, Relation source, @Nullable String given, String suffix) {
        List<String> parts = given == null
                ? List.of(source.name() + suffix)
                : given.length() < 300 && SQL_NAME.matcher(given).matches()
                        ? sql.texts("SELECT unnest(parse_ident(?))", given)
                        : List.of(given);
        String schema = parts.size() == 1
                ? source.schema()
                : parts.get(0).equals("pg_temp") ? temporarySchema(sql) : parts.get(0);
        return new ViewName(schema, Names.fitting(sql, parts.get(parts.size() - 1)));
    }

    /** The real name of pg_temp, which exists only once something was made in it. */
    private static String temporarySchema(Sql sql) {
        String table = Sql.name("pg_temp", Names.fresh());
        sql.execute("CREATE TABLE " + table + " ()");
        sql.execute("DROP TABLE " + table);
        return sql.texts("SELECT pg_my_temp_schema()::regnamespace").get(0);
    }

    /** What has this name; null if nothing does, and the caller may make it. */
    public @Nullable Relation find(Sql sql) {
        Relation found = Relation.find(sql, schema, name);
        if (found == null && !sql.holds("has_schema_privilege(?::text, 'CREATE')", schema)) {
            throw new Refusal(
                    "42501",
                    "permission denied to make a view in schema " + Refusal.quote(schema),
                    "Ask for CREATE on it, or pass view => 'your_schema.name'.");
        }
        Citus.requireLocalSchema(sql, schema);
        return found;
    }

    /** As a result gives it, for a cast to regclass. */
    public String text(Sql sql) {
        return sql.texts("SELECT format('%I.%I', ?::text, ?::text)", schema, name)
                .get(0);
    }
}
