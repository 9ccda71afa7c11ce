package org.pgimpute.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.pgimpute.testing.Database;

/** Every method under strata and PSUs, and chained equations beside mice. */
final class MethodSections {
    private static final String X = ", predictors => '{x1,x2,x3,x4}'";
    private static final List<String> FILLS = List.of(
            "'y', 'cell_mean', cells => '{state}'",
            "'y', 'regression'" + X,
            "'y', 'regression'" + X + ", options => '{\"ridge\": \"cv\"}'",
            "'y', 'regression'" + X + ", options => '{\"lasso\": \"cv\"}'",
            "'y', 'stochastic_regression'" + X,
            "'y', 'hot_deck', cells => '{state}'",
            "'y', 'nearest'" + X,
            "'y', 'pmm'" + X,
            "'y', 'kernel', predictors => '{x1}'",
            "'y', 'kernel', predictors => '{x1}', options => '{\"kernel\": \"tricube\"}'",
            "'yes', 'logistic'" + X,
            "'yes', 'nonignorable'" + X + ", options => '{\"response_predictors\": [\"x1\"]}'",
            "'y', 'cold_deck', options => '{\"from\": \"earlier_%1$s\"}'",
            "'y', 'substitution', cells => '{state}', options => '{\"from\": \"earlier_%1$s\"}'");

    private MethodSections() {}

    static void everyMethod(Bench bench) {
        for (Map.Entry<String, Integer> size :
                Map.of("million", 1_000_000, "tenth", 100_000).entrySet()) {
            bench.database.execute("""
                    CREATE TABLE %1$s AS SELECT id, state, stratum, psu, x1, x2, x3, x4, y, (y > 10)::int AS yes, w FROM survey WHERE id <= %2$d;
                    CREATE TABLE earlier_%1$s AS SELECT id, state, 10 + x1 AS y FROM %1$s;
                    SELECT impute.set_design('%1$s', weight => 'w', strata => 'stratum', psu => 'psu', key => 'id')""".formatted(size.getKey(), size.getValue()));
            bench.prepare(size.getKey());
        }
        System.out.println(
                "| Fill, then estimate | Seconds | Times the floor | Times a tenth of the rows |\n| --- | ---: | ---: | ---: |");
        try (Database session = bench.session("-Xmx1g")) {
            for (String fill : FILLS) {
                Race race = new Race().add("floor", session, Bench.FLOOR);
                for (String table : List.of("tenth", "million")) {
                    race.add(table, session, () -> {
                        session.execute(
                                "BEGIN; SELECT impute.fill('" + table + "', " + fill.formatted(table) + ", seed => 1)");
                        List<JsonObject> rows = session.rows("SELECT * FROM impute.estimate('" + table
                                + "_imputed', 'mean', " + fill.substring(0, fill.indexOf(',')) + ")");
                        session.execute("ROLLBACK");
                        return rows;
                    });
                }
                race.run(0, 3);
                System.out.printf(
                        Locale.ROOT,
                        "| %s | %.1f | %.1f | %.1f |%n",
                        fill.replaceAll(
                                        "^'\\w+', |, (predictors|cells) => '[^']*'|, options => |\"from\": \"\\S*\"|[{}'\"]",
                                        " ")
                                .strip()
                                .replaceAll(" +", " "),
                        race.seconds("million"),
                        race.seconds("million") / race.seconds("floor"),
                        race.seconds("million") / race.seconds("tenth"));
            }
        }
    }

    static void againstMice(Bench bench) {
        for (Map.Entry<String, Integer> size :
                Map.of("gaps", 100_000, "many_gaps", 1_000_000).entrySet()) {
            bench.database.execute("""
                    SELECT setseed(0.2);
                    CREATE TABLE %1$s AS SELECT id, x1, x2, y AS a, CASE WHEN random() > 0.3 THEN x3 + x1 END AS b,
                      CASE WHEN random() > 0.2 + 0.2 * (x2 > 0)::int THEN x4 + x3 - x2 END AS c FROM survey WHERE id <= %2$d;
                    ALTER TABLE %1$s ADD PRIMARY KEY (id)""".formatted(size.getKey(), size.getValue()));
            bench.prepare(size.getKey());
        }
        try (Database session = bench.session("-Xmx1g")) {
            Function<String, Supplier<List<JsonObject>>> fill = table -> () -> {
                if (!session.rows("SELECT FROM impute.imputations WHERE source = ?::regclass", table)
                        .isEmpty()) {
                    session.execute("SELECT impute.drop_view('" + table + "_imputed')");
                }
                return session.rows("SELECT * FROM impute.fill_chained('" + table
                        + "', '{a,b,c}', predictors => '{x1,x2}', imputations => 5, iterations => 5, seed => 1)");
            };
            double cold = new Race()
                    .add("ours", session, fill.apply("gaps"))
                    .run(0, 1)
                    .seconds("ours");
            double warm = new Race()
                    .add("ours", session, fill.apply("gaps"))
                    .run(1, 5)
                    .seconds("ours");
            Path file = Bench.scratchFile();
            bench.export("SELECT x1, x2, a, b, c FROM gaps", file);
            double[] mice = Bench.runR("chained.R", file.toString());
            System.out.printf(
                    Locale.ROOT,
                    "100,000 rows: mice %.1f s; ours %.2f s (%.1f times as fast), or %.2f s (%.1f times) as the first call of a connection%n",
                    mice[0],
                    warm,
                    mice[0] / warm,
                    cold,
                    mice[0] / cold);
            for (int c = 0; c < 3; c++) {
                JsonObject ours = session.row(
                        "SELECT * FROM impute.estimate('gaps_imputed', 'mean', ?)", String.valueOf("abc".charAt(c)));
                double error = Math.sqrt((mice[2 + 2 * c]
                                + ours.getAsJsonObject("details")
                                        .get("between_variance")
                                        .getAsDouble())
                        / 5);
                double distance = Math.abs(ours.get("estimate").getAsDouble() - mice[1 + 2 * c]) / error;
                System.out.printf(
                        Locale.ROOT, "The means of %s differ by %.1f Monte Carlo errors%n", "abc".charAt(c), distance);
                assertThat(distance).isLessThan(3.5);
            }
        }
        Race cold = new Race()
                .add(
                        "ours",
                        0,
                        bench.onNewConnection(
                                "-Xmx1500m",
                                "SELECT * FROM impute.fill_chained('many_gaps', '{a,b,c}', predictors => '{x1,x2}', imputations => 5, iterations => 5, seed => 1, view => 'cold' || pg_backend_pid())"))
                .run(0, 3);
        Path file = Bench.scratchFile();
        bench.export("SELECT x1, x2, a, b, c FROM many_gaps", file);
        double mice = Bench.runR("chained.R", file.toString())[0];
        System.out.printf(
                Locale.ROOT,
                "A million rows: mice %.1f s; ours %.1f s on a new connection with 1.5 GB of heap (%.1f times as fast)%n",
                mice,
                cold.seconds("ours"),
                mice / cold.seconds("ours"));
    }
}
