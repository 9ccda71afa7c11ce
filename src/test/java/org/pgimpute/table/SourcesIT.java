package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.pgimpute.table.Caller.identifier;
import static org.pgimpute.table.Caller.quoted;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;

import java.util.List;
import org.assertj.core.api.SoftAssertions;
import org.pgimpute.table.Caller.Host;

/** Kinds of source, types of column, and names and values that look like SQL. */
class SourcesIT {
    private static final String FILLED = "10 20 17.5 30 50 40";
    private static final List<String> ODD = List.of(
            "end\\", "it's \"so\"", "a ? b  c", "-- x", "100%s", "two\nlines", "\uD83D\uDE00 é", "$1 {view}", "a.b");

    @InBothHosts
    void viewsPartitionsAndTemporaryTables(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.sql("""
            CREATE VIEW v AS TABLE t; CREATE MATERIALIZED VIEW m AS TABLE t; CREATE TEMP TABLE passing AS TABLE t;
            CREATE TABLE parts (LIKE t) PARTITION BY LIST (c); CREATE TABLE pa PARTITION OF parts FOR VALUES IN ('a');
            CREATE TABLE pb PARTITION OF parts DEFAULT; INSERT INTO parts TABLE t""");
        List.of("v", "m", "passing", "parts").forEach(source -> checkSource(caller, source));
        caller.fill("t", "y", "cell_mean", "cells", List.of("c"), "view", "pg_temp.mine");
        assertThat(caller.column("mine", "y")).isEqualTo(FILLED);
        assertRefused(() -> caller.fill("passing", "y", "mean", "view", "public.lasting"), "42P16", "temporary");
    }

    @InBothHosts
    void aForeignTable(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        assumeTrue(caller.number("SELECT count(*) FROM pg_available_extensions WHERE name = 'postgres_fdw'") == 1);
        caller.sql("""
            CREATE EXTENSION postgres_fdw;
            CREATE SERVER self FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '127.0.0.1', port '%s', dbname '%s');
            CREATE USER MAPPING FOR CURRENT_USER SERVER self OPTIONS (user 'postgres', password '%s');
            CREATE FOREIGN TABLE f (id int, y int, c text, w float8) SERVER self OPTIONS (schema_name '%s', table_name 't')""".formatted(
                        caller.text("SHOW port"),
                        caller.text("SELECT current_database()"),
                        caller.db().environment().get("PGPASSWORD"),
                        caller.text("SELECT current_schema()")));
        checkSource(caller, "f");
        assertThat(caller.estimate("f", "mean", "y").get(0).get("notes").getAsString())
                .contains("foreign");
    }

    private static void checkSource(Caller caller, String source) {
        caller.design(source, "weight", "w", "key", "id");
        caller.fill(source, "y", "cell_mean", "cells", List.of("c"));
        assertThat(caller.column(source + "_imputed", "y")).as(source).isEqualTo(FILLED);
        assertClose(caller.mean(source + "_imputed", "y"), 28.75);
        caller.fill(source, "y", "hot_deck", "cells", List.of("c"));
        caller.refresh(source + "_imputed");
        assertThat(caller.column(source + "_imputed", "y")).matches("10 20 (10|20) 30 50 (30|50)");
    }

    @InBothHosts
    void anEmptySourceIsRefused(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.sql("TRUNCATE t");
        for (String method : List.of("mean", "hot_deck")) {
            assertRefused(() -> caller.fill("t", "y", method), "22000", "respondent");
        }
        assertRefused(() -> caller.mean("t", "y"), "22000", "\"y\"");
        assertThat(caller.call("missing_patterns", "source", "t")).isEmpty();
    }

    /** Each pair is as close as its type allows, and must serve as cells, levels, domains and donated values. */
    @InBothHosts
    void neighbouringValuesOfEachTypeStayApart(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.sql(
                "CREATE TYPE mood AS ENUM ('up', 'down'); CREATE DOMAIN score AS numeric(4, 1) CHECK (VALUE > 0); CREATE DOMAIN yes AS boolean");
        SoftAssertions softly = new SoftAssertions();
        for (String pair : List.of(
                "bigint|9007199254740992|9007199254740993",
                "numeric|0.12345678901234567891|0.12345678901234567892",
                "real|1234567|1234568",
                "float8|0.3|0.30000000000000004",
                "boolean|true|false",
                "yes|true|false",
                "mood|up|down",
                "score|1.5|1.6",
                "date|2020-01-02|2020-02-01",
                "timestamptz|2020-01-01 00:00:00.000001+02|2020-01-01 00:00+02",
                "char(4)|a|ab",
                "text COLLATE \"POSIX\"||NULL")) {
            softly.assertThatCode(() -> checkType(caller, pair.split("\\|", -1)))
                    .as(pair)
                    .doesNotThrowAnyException();
        }
        softly.assertAll();
    }

    private static void checkType(Caller caller, String[] pair) {
        caller.sql("""
            RESET timezone; RESET extra_float_digits; DROP TABLE IF EXISTS k CASCADE;
            CREATE TABLE k (id int PRIMARY KEY, y int, w float8, c text, a %1$s, b %1$s); INSERT INTO k SELECT id, y, w, c FROM t;
            UPDATE k SET a = '%2$s' WHERE c = 'a'; UPDATE k SET a = '%3$s' WHERE c = 'b'; UPDATE k SET b = a WHERE y > 0""".formatted(pair[0], pair[1], pair[2]));
        caller.design("k", "weight", "w");
        caller.fill("k", "b", "hot_deck", "cells", List.of("c"));
        caller.fill("k", "y", "cell_mean", "cells", List.of("a"));
        caller.fill("k", "y", "regression", "predictors", List.of("a"), "categorical", List.of("a"), "view", "levels");
        caller.sql("SET timezone = 'Asia/Tokyo'; SET extra_float_digits = 0");
        assertThat(caller.column("k_imputed", "y")).isEqualTo(FILLED);
        assertThat(caller.rounded("levels", "y")).isEqualTo(FILLED);
        assertThat(caller.column("k_imputed", "a = b AND pg_typeof(a) = pg_typeof(b)"))
                .isEqualTo("true true true true true true");
        assertThat(caller.estimate("k_imputed", "mean", "y", "by", List.of("a")))
                .extracting(row -> Math.round(10 * row.get("estimate").getAsDouble()))
                .containsExactlyInAnyOrder(175L, 400L);
        assertThat(caller.estimate("k_imputed", "proportion", "b"))
                .extracting(row -> Math.round(100 * row.get("estimate").getAsDouble()))
                .containsExactly(50L, 50L);
    }

    @InBothHosts
    void aModelFillsEachNumberTypeAsFloat8(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.sql("CREATE DOMAIN amount AS int CHECK (VALUE > 0)");
        for (String type : List.of("smallint", "bigint", "numeric(5, 1)", "real", "amount")) {
            caller.sql("ALTER TABLE t ALTER y TYPE " + type);
            caller.fill("t", "y", "cell_mean", "cells", List.of("c"));
            assertThat(caller.column("t_imputed", "y")).as(type).isEqualTo(FILLED);
            assertClose(caller.mean("t_imputed", "y"), 28.75);
            caller.call("drop_view", "view", "t_imputed");
        }
    }

    @InBothHosts
    void compositeTextAndRealKeys(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.sql(
                "ALTER TABLE t DROP CONSTRAINT t_pkey, ADD name text, ADD near real; UPDATE t SET name = repeat('\",', id), near = 1234560 + id");
        assertRefused(() -> caller.fill("t", "y", "hot_deck"), "42P10", "key");
        for (String key : List.of("c, x", "name", "near")) {
            caller.sql("ALTER TABLE t DROP CONSTRAINT IF EXISTS t_pkey, ADD PRIMARY KEY (" + key + ")");
            caller.fill("t", "y", "nearest", "predictors", List.of("x"), "cells", List.of("c"));
            assertThat(caller.column("t_imputed", "y")).as(key).isEqualTo("10 20 20 30 50 50");
            assertThat(caller.isStale("t_imputed")).isFalse();
        }
    }

    @InBothHosts
    void oddNamesAndValuesStayText(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        for (String odd : ODD) {
            String view = identifier(odd + "_imputed");
            caller.sql(
                    "CREATE TABLE %s AS SELECT id, y AS %s, w AS %s, CASE c WHEN 'a' THEN %s ELSE '?' END AS %s FROM t"
                            .formatted(
                                    identifier(odd),
                                    identifier("y" + odd),
                                    identifier("w" + odd),
                                    quoted(odd),
                                    identifier(odd)));
            caller.design(identifier(odd), "weight", "w" + odd);
            for (String role : List.of("cells", "predictors")) {
                caller.fill(
                        identifier(odd),
                        "y" + odd,
                        role.equals("cells") ? "cell_mean" : "regression",
                        role,
                        List.of(odd));
                assertThat(caller.rounded(view, identifier("y" + odd))).as(odd).isEqualTo(FILLED);
            }
            assertThat(caller.estimate(view, "mean", "y" + odd, "by", List.of(odd)))
                    .extracting(row -> row.getAsJsonObject("domain").get(odd).getAsString())
                    .containsExactlyInAnyOrder(odd, "?");
        }
    }

    @InBothHosts
    void renamesAreFollowed(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.fill("t", "y", "cell_mean", "cells", List.of("c"));
        caller.sql(
                "ALTER TABLE t RENAME w TO weight; ALTER TABLE t RENAME y TO income; ALTER TABLE t RENAME TO u; ALTER VIEW t_imputed RENAME TO v");
        assertClose(caller.mean("v", "y"), 28.75);
        assertClose(caller.mean("u", "income"), 25);
        caller.sql("UPDATE u SET income = 70 WHERE id = 5");
        caller.refresh("v");
        assertThat(caller.column("v", "y")).isEqualTo("10 20 17.5 30 70 50");
    }

    @InBothHosts
    void aNameThatMeansOneColumnInTheSourceAndAnotherInTheViewIsRefused(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.fill("t", "y", "mean");
        caller.sql("ALTER TABLE t RENAME x TO spare; ALTER TABLE t RENAME id TO x; ALTER TABLE t RENAME spare TO id");
        assertRefused(() -> caller.fill("t", "y", "regression", "predictors", List.of("x")), "55000", "renaming");
    }
}
