package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;

import java.sql.SQLException;
import java.util.List;
import org.pgimpute.table.Caller.Host;
import org.pgimpute.testing.RandomSurvey;

/** The life of an imputed view, from fill to drop. */
class ViewsIT {
    private static Caller filled(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.fill("t", "y", "cell_mean", "cells", List.of("c"));
        return caller;
    }

    @InBothHosts
    void severalColumnsShareAViewAndTheCatalogListsThem(Host host) {
        Caller caller = filled(host);
        assertThat(caller.fill("t", "z", "mean").get("n_imputed").getAsInt()).isEqualTo(1);
        assertThat(caller.db().row("SELECT * FROM t_imputed WHERE id = 2").keySet())
                .containsExactly("id", "y", "z", "x", "c", "w", "y_imputed", "z_imputed");
        assertClose(caller.number("SELECT z FROM t_imputed WHERE z_imputed"), 31.0 / 7);
        assertClose(caller.mean("t_imputed", "y"), 28.75);
        assertThat(caller.text("SELECT obj_description('t_imputed'::regclass)"))
                .contains("y filled by cell_mean within c", "z filled by mean");
        assertThat(
                        caller.text(
                                "SELECT string_agg(concat(source, target, method, cells), ' ' ORDER BY target) FROM impute.imputations WHERE view = 't_imputed'::regclass"))
                .isEqualTo("tycell_mean{c} tzmean{}");
        assertThat(caller.text("SELECT weight FROM impute.designs WHERE source = 't'::regclass"))
                .isEqualTo("w");
        assertThat(caller.call("model", "view", "t_imputed", "target", "y"))
                .extracting(row -> row.get("value").getAsDouble())
                .containsExactly(17.5, 40.0);
        assertThat(caller.call("missing_patterns", "source", "t_imputed", "columns", List.of("y", "z")))
                .extracting(row -> row.get("missing") + " " + row.get("n") + " " + row.get("weighted_share"))
                .containsExactly("[] 3 0.3", "[\"y\"] 2 0.4", "[\"z\"] 1 0.3");
    }

    @InBothHosts
    void aViewIsPlainSqlWhoseFiltersReachIndexes(Host host) {
        Caller caller = filled(host);
        caller.fill("t", "z", "hot_deck");
        try (Caller reader = caller.another()) {
            reader.sql("SET enable_seqscan = off");
            assertThat(reader.db()
                            .rows("EXPLAIN SELECT * FROM t_imputed WHERE id = 3")
                            .toString())
                    .contains("t_pkey", "Index Cond: (id = 3)");
            assertThat(reader.number("SELECT y FROM t_imputed WHERE id = 3")).isEqualTo(17.5);
            // Loading PL/Java defines its settings.
            assertThat(reader.number("SELECT count(*) FROM pg_settings WHERE name LIKE 'pljava.%'"))
                    .isZero();
        }
    }

    @InBothHosts
    void newRowsAreFilledIfTheModelCanAndRefreshKeepsDependentsAndGrants(Host host) {
        Caller caller = filled(host);
        caller.sql(
                "CREATE VIEW board AS SELECT id, y FROM t_imputed; GRANT SELECT ON t_imputed TO PUBLIC; INSERT INTO t VALUES (7, NULL, 1, 1, 'b', 10)");
        assertThat(caller.isStale("t_imputed")).isFalse();
        assertClose(caller.mean("t_imputed", "y"), 34.375);
        caller.sql("INSERT INTO t VALUES (8, NULL, 1, 1, 'new', 1)");
        assertThat(caller.column("t_imputed WHERE id > 6", "concat(y, y_imputed)"))
                .isEqualTo("40t f");
        assertThat(caller.isStale("t_imputed")).isTrue();
        assertRefused(() -> caller.mean("t_imputed", "y"), "55000", "impute.refresh");
        assertRefused(() -> caller.refresh("t_imputed"), "22000", "new");
        caller.sql("INSERT INTO t VALUES (9, 5, 1, 1, 'new', 1); ALTER TABLE t ADD later int DEFAULT 2");
        caller.refresh("t_imputed");
        assertThat(caller.isStale("t_imputed")).isFalse();
        assertThat(caller.column("board", "y")).isEqualTo("10 20 17.5 30 50 40 40 5 5");
        assertClose(caller.mean("t_imputed", "later"), 2);
        assertThat(caller.text("SELECT has_table_privilege('public', 't_imputed', 'SELECT')"))
                .isEqualTo("true");
    }

    @InBothHosts
    void aNewRowWaitsForARefreshWhereValuesAreStoredByRow(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        caller.fill("t", "y", "nearest", "predictors", List.of("x"));
        caller.sql("INSERT INTO t VALUES (7, NULL, 1, 0, 'a', 1)");
        assertThat(caller.column("t_imputed WHERE id = 7", "concat(y, y_imputed)"))
                .isEqualTo("f");
        assertRefused(() -> caller.mean("t_imputed", "y"), "55000", "impute.refresh");
        caller.refresh("t_imputed");
        assertThat(caller.column("t_imputed WHERE id = 7", "concat(y, y_imputed)"))
                .isEqualTo("10t");
    }

    @InBothHosts
    void eachChangeThatAModelRestsOnMakesItStale(Host host) {
        Caller caller = Caller.fresh(host).withSixRows();
        for (String method : List.of("regression", "nearest")) {
            caller.fill("t", "y", method, "predictors", List.of("x"));
            caller.sql("UPDATE t SET z = z + 1");
            assertThat(caller.isStale("t_imputed")).isFalse();
            for (String column : List.of("y", "x", "w")) {
                caller.sql("UPDATE t SET %1$s = %1$s + 1 WHERE id = 1".formatted(column));
                assertThat(caller.isStale("t_imputed")).as(column).isTrue();
                assertRefused(() -> caller.mean("t_imputed", "y"), "55000", "\"y\"");
                caller.refresh("t_imputed");
            }
        }
        caller.call("drop_design", "source", "t");
        assertThat(caller.isStale("t_imputed")).isTrue();
    }

    @InBothHosts
    void aChangeOfTypeKeepsGrantsOrNamesWhatIsInTheWay(Host host) {
        Caller caller = filled(host);
        caller.sql("CREATE VIEW board AS SELECT y FROM t_imputed; GRANT SELECT (y) ON t_imputed TO PUBLIC");
        assertRefused(() -> caller.fill("t", "y", "hot_deck"), "2BP01", "board");
        assertRefused(() -> caller.call("drop_view", "view", "t_imputed"), "2BP01", "board");
        caller.sql("DROP VIEW board");
        caller.fill("t", "y", "hot_deck");
        assertThat(
                        caller.text(
                                "SELECT DISTINCT concat(pg_typeof(y), has_column_privilege('public', 't_imputed', 'y', 'SELECT')) FROM t_imputed"))
                .isEqualTo("integert");
    }

    @InBothHosts
    void droppingLeavesNothingBehind(Host host) {
        Caller caller = filled(host);
        caller.fill("t", "z", "hot_deck", "imputations", 3);
        caller.call("drop_fill", "view", "t_imputed", "target", "y");
        assertThat(caller.column("t_imputed", "y")).isEqualTo("10 20 - 30 50 -");
        caller.call("drop_fill", "view", "t_imputed", "target", "z");
        caller.call("drop_design", "source", "t");
        assertThat(caller.storedObjects()).isZero();
        assertThat(caller.number("SELECT count(*) FROM pg_views WHERE schemaname = current_schema()"))
                .isZero();
        assertRefused(() -> caller.call("drop_design", "source", "t"), "42704", "no design");
    }

    @InBothHosts
    void theModelOfADroppedSourceGoesWithTheNextFill(Host host) {
        Caller caller = filled(host);
        caller.sql("DROP TABLE t CASCADE");
        caller.withSixRows().fill("t", "y", "mean");
        assertThat(caller.column("t_imputed", "y")).isEqualTo("10 20 25 30 50 25");
        assertThat(caller.storedObjects())
                .as("a design, a head and coefficients")
                .isEqualTo(3);
    }

    @InBothHosts
    void aFailedOrRolledBackCallChangesNothing(Host host) throws SQLException {
        Caller caller = filled(host);
        String path = caller.text("SHOW search_path");
        assertRefused(() -> caller.fill("t", "y", "regression", "predictors", List.of("z")), "22004", "\"z\"", "1 row");
        caller.begin();
        caller.fill("t", "y", "hot_deck");
        caller.design("t");
        assertThat(caller.text("SHOW search_path")).isEqualTo(path);
        caller.end(false);
        assertThat(caller.column("t_imputed", "y")).isEqualTo("10 20 17.5 30 50 40");
        assertClose(caller.mean("t_imputed", "y"), 28.75);
        assertThat(caller.storedObjects()).isEqualTo(3);
    }

    @InBothHosts
    void drawsSurviveARefreshAndPoolToTheEstimate(Host host) {
        Caller caller = Caller.fresh(host).with(RandomSurvey.rows(8, 90, 2, 0));
        caller.sql("UPDATE t SET x2 = NULL WHERE id % 7 = 0; UPDATE t SET c = NULL WHERE id % 9 = 0");
        caller.design("t", "weight", "w");
        caller.fill("t", "y", "hot_deck", "imputations", 3, "view", "one");
        caller.call(
                "fill_chained",
                "source",
                "t",
                "targets",
                List.of("y", "x2", "c"),
                "predictors",
                List.of("x1"),
                "iterations",
                2,
                "view",
                "all3");
        for (String view : List.of("one", "all3")) {
            String query = "SELECT string_agg(y::text, ' ' ORDER BY id, imputation) FROM " + view + "_draws";
            String drawn = caller.text(query);
            caller.sql("UPDATE t SET d = d WHERE id % 2 = 0");
            caller.refresh(view);
            assertThat(caller.text(query)).isEqualTo(drawn);
            assertClose(caller.mean(view, "y"), caller.number("SELECT sum(w * y) / sum(w) FROM " + view + "_draws"));
        }
        caller.call("drop_fill", "view", "all3", "target", "y");
        caller.fill("t", "c", "hot_deck", "view", "all3");
        caller.sql("INSERT INTO t (x1, w) VALUES (1, 1)");
        caller.refresh("all3");
        assertThat(caller.column("all3 WHERE id = 91", "concat(y, x2_imputed, c_imputed)"))
                .isEqualTo("tt");
        assertClose(caller.mean("all3", "x2"), caller.number("SELECT sum(w * x2) / sum(w) FROM all3_draws"));
        assertThat(caller.number("SELECT max(x2) FROM all3 WHERE id = 91"))
                .isIn(caller.db().rows("SELECT x2 FROM t WHERE x2 IS NOT NULL").stream()
                        .map(row -> row.get("x2").getAsDouble())
                        .toList());
    }
}
