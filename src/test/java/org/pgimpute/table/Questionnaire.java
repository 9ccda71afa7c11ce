package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertRow;

import com.google.gson.JsonObject;
import java.util.List;

/** A survey with gaps in columns of every kind, and short calls on its imputed view. Arguments are JSON members in single quotes. */
record Questionnaire(Caller caller) {
    static final String VIEW = "t_imputed";
    static final String PSUS = "'weight': 'w', 'strata': 'h', 'psu': 'p'";
    static final String COLUMNS = "'weight': 'w', 'replicates': 'r', 'variance': 'fay', 'fay': 0.5";

    /** The table t. Hours are whole numbers, b is 0 or 1, works is boolean, and only those who work have a wage. */
    static Questionnaire in(Caller.Host host) {
        return in(Caller.fresh(host));
    }

    static Questionnaire in(Caller caller) {
        caller.withUniform().sql("""
            CREATE TABLE t AS SELECT id, id % 3 AS h, id / 3 % 8 AS p, 20 AS psus, w, x, (ARRAY['a', 'b'])[1 + id / 7 % 2] AS c,
              CASE WHEN u(id, 2) < 0.7 THEN round(x + 4 * u(id, 3))::int END AS hours,
              CASE WHEN u(id, 4) < 0.7 THEN x + 3 * u(id, 3) + 3 * u(id, 5) END AS y,
              CASE WHEN u(id, 6) < 0.7 THEN (u(id, 7) < x / 10 - 0.5)::int END AS b,
              CASE WHEN u(id, 8) < 0.75 THEN u(id, 9) < 0.6 END AS works,
              CASE WHEN u(id, 10) < 0.7 AND u(id, 9) < 0.6 THEN 2 * x + 5 * u(id, 11) END AS wage,
              CASE WHEN u(id, 12) < 0.75 THEN (ARRAY['low', 'mid', 'high'])[1 + floor(3 * u(id, 13))] END AS k,
              CASE WHEN u(id, 14) < 0.7 THEN x + u(id, 15) END AS last, u(id, 16) < 0.2 AS marked,
              w * (0.5 + u(id, 21)) AS r1, w * (0.5 + u(id, 22)) AS r2, w * (0.5 + u(id, 23)) AS r3, w * (0.5 + u(id, 24)) AS r4
            FROM generate_series(1, 240) id, LATERAL (SELECT 1 + 4 * u(id, 1) AS w, 7 + 6 * u(id, 0) AS x) x;
            ALTER TABLE t ADD PRIMARY KEY (id)""");
        caller.run("set_design", "'source': 't', " + PSUS);
        return new Questionnaire(caller);
    }

    /** Adds to the view, once there is one. */
    JsonObject fill(String target, String method, String further) {
        String source = caller.text("SELECT coalesce(to_regclass('t_imputed'), 't')");
        return caller.run(
                        "fill",
                        "'source': '%s', 'target': '%s', 'method': '%s', 'seed': 1%s"
                                .formatted(source, target, method, further.isEmpty() ? "" : ", " + further))
                .get(0);
    }

    JsonObject derive(String name, String expression) {
        return caller.call("derive", "view", VIEW, "name", name, "expression", expression)
                .get(0);
    }

    void drop(String target) {
        caller.call("drop_fill", "view", VIEW, "target", target);
    }

    List<JsonObject> ask(String statistic, String variable, String further) {
        return caller.ask("estimate", VIEW, statistic, variable, further);
    }

    double error(String variable) {
        return ask("mean", variable, "").get(0).get("std_error").getAsDouble();
    }

    /** Checks that a mean is that of the given rows, and that its standard error is not the naive one. */
    JsonObject meanOf(String relation, String rows, String variable) {
        JsonObject result = caller.estimate(relation, "mean", variable).get(0);
        assertRow(
                result,
                "estimate",
                caller.number("SELECT sum(w * %1$s) / sum(w) FROM %2$s WHERE %1$s IS NOT NULL"
                        .formatted(Caller.identifier(variable), rows)));
        assertThat(result.get("std_error").getAsDouble())
                .isPositive()
                .isNotEqualTo(result.get("naive_std_error").getAsDouble());
        return result;
    }

    JsonObject mean(String variable) {
        return meanOf(VIEW, VIEW, variable);
    }

    int count(String rows) {
        return (int) caller.number("SELECT count(*) FROM " + rows);
    }

    /** All that a failed call must leave alone. */
    String state() {
        return caller.text(
                        "SELECT md5(string_agg(v::text, '' ORDER BY id)) || pg_get_viewdef('t_imputed') FROM t_imputed v")
                + caller.storedObjects();
    }
}
