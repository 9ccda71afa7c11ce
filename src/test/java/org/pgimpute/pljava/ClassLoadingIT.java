package org.pgimpute.pljava;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgimpute.testing.Checks.assertClose;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** PL/Java fetches each class by a query, and a cancel can hit any of them. */
class ClassLoadingIT {
    /** The first fetch of each of our classes is cancelled. A session's advisory lock marks those still to come. */
    private static final String CANCEL_EACH_CLASS_ONCE = """
            ALTER TABLE sqlj.jar_entry RENAME TO entries;
            CREATE FUNCTION fetched(id int, image bytea) RETURNS bytea LANGUAGE plpgsql STABLE
            SET client_min_messages = error AS $$
            BEGIN
              IF pg_advisory_unlock(id) THEN RAISE query_canceled; END IF;
              RETURN image;
            END $$;
            CREATE VIEW sqlj.jar_entry AS
              SELECT entryid, entryname, jarid, public.fetched(entryid, entryimage) AS entryimage FROM sqlj.entries;
            SELECT pg_advisory_lock(entryid) FROM sqlj.entries WHERE entryname LIKE 'org/pgimpute/%.class';
            CREATE TABLE t (y, x) AS VALUES (2, 1), (4, 2), (NULL, 6)""";

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            SELECT (impute.mean(impute.regression(y, ARRAY[x]))).estimate FROM t | 6
            SELECT estimate FROM impute.estimate('t', 'mean', 'y') | 3
            """)
    void aSessionRecoversFromACancelWhileAnyClassIsLoaded(String query, double expected) {
        TestServer.assumePlJava();
        try (Database database = TestServer.newDatabase()) {
            database.execute(CANCEL_EACH_CLASS_ONCE);
            int classes = locks(database);
            assertThat(classes).isGreaterThan(100);
            for (int left = classes; left > 0; left--) {
                assertThatThrownBy(() -> database.value(query)).isInstanceOf(Database.Failure.class);
                assertThat(locks(database)).as("classes not yet fetched").isEqualTo(left - 1);
            }
            assertClose(database.value(query).getAsDouble(), expected);
        }
    }

    private static int locks(Database database) {
        return database.value("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()")
                .getAsInt();
    }

    @Test
    void noClassIsFetchedAfterTheFirstCall() {
        TestServer.assumePlJava();
        try (Database database = TestServer.newDatabase()) {
            database.execute(CANCEL_EACH_CLASS_ONCE);
            database.execute("""
                    SELECT pg_advisory_unlock_all(); SELECT impute.observed(1);
                    SELECT pg_advisory_lock(entryid) FROM sqlj.entries;
                    CREATE TABLE u AS SELECT id, id % 5 AS c, sin(id) AS x, nullif(id % 3, 0) AS y, nullif(id % 4, 0)::text AS k
                    FROM generate_series(1, 300) id;
                    SELECT impute.set_design('u', psu => 'c', key => 'id');
                    SELECT impute.fill('u', 'y', m, '{x}') FROM unnest('{regression,kernel,nearest,pmm}'::text[]) m;
                    SELECT impute.estimate('u_imputed', s, 'y', '{c}') FROM unnest('{mean,quantile,linear}'::text[]) s;
                    SELECT impute.fill_chained('u', '{y,k}', view => 'v'), impute.missing_patterns('u')""");
            assertThat(locks(database))
                    .isEqualTo(
                            database.value("SELECT count(*) FROM sqlj.entries").getAsInt());
        }
    }
}
