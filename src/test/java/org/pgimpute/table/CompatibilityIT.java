package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.pgimpute.table.Caller.Host;

/** What users have written into their views, and what lies in their databases, must go on working. */
class CompatibilityIT {
    private static final Path FIXTURES = Path.of("src/test/resources/fixtures");
    private static final String INTERFACE = """
        SELECT format('%s(%s) -> %s', proname, pg_get_function_arguments(oid), pg_get_function_result(oid)) AS line
        FROM pg_proc WHERE pronamespace = 'impute'::regnamespace AND proname !~ '^_'
        UNION ALL
        SELECT format('%s (%s)', relname, string_agg(attname || ' ' || format_type(atttypid, NULL), ', ' ORDER BY attnum))
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
        WHERE relnamespace = 'impute'::regnamespace AND relkind IN ('c', 'v') AND relname !~ '^_' GROUP BY relname""";

    @Test
    void theSqlInterfaceIsAsPublished() throws IOException {
        assertThat(Caller.fresh(Host.SERVER).db().rows(INTERFACE))
                .extracting(row -> row.get("line").getAsString())
                .containsExactlyInAnyOrderElementsOf(Files.readAllLines(FIXTURES.resolve("interface.txt")));
    }

    @InBothHosts
    void everyFunctionHasAComment(Host host) {
        assertThat(
                        Caller.fresh(host)
                                .db()
                                .rows(
                                        "SELECT oid::regprocedure::text, obj_description(oid, 'pg_proc') AS comment FROM pg_proc WHERE pronamespace = 'impute'::regnamespace"))
                .isNotEmpty()
                .noneMatch(row -> row.get("comment").isJsonNull());
    }

    @InBothHosts
    void designsAndModelsOfVersion1StillOpen(Host host) throws IOException {
        Caller caller = Caller.fresh(host);
        caller.sql(Files.readString(FIXTURES.resolve("models-v1.sql")));
        caller.sql("SET search_path = stored");
        assertClose(
                caller.estimate("cells", "mean", "y").get(0).get("std_error").getAsDouble(), 1.25);
        for (String view : List.of("cells", "levels", "matched", "drawn", "chained")) {
            assertThat(caller.isStale(view)).as(view).isFalse();
            String rows = view + (view.equals("drawn") || view.equals("chained") ? "_draws" : "");
            assertClose(caller.mean(view, "y"), caller.number("SELECT sum(w * y) / sum(w) FROM " + rows));
            caller.refresh(view);
            assertThat(caller.column(view, "y_imputed")).as(view).isEqualTo("false false true false false true");
        }
        assertThat(caller.rounded("levels", "y")).isEqualTo("10 20 17.5 30 50 40");
        assertThat(caller.column("matched", "y")).isEqualTo("10 20 20 30 50 50");
    }
}
