package org.pgimpute.bench;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.pgimpute.base.Json;
import org.pgimpute.testing.Database;

/** The steps of a production chain, on a questionnaire of a million rows with 80 replicate columns. */
final class ChainSections {
    private static final String FLOOR = Bench.FLOOR.replace("survey", "questionnaire");
    private static final List<String> MARGINS = List.of("state", "sex", "age", "education");

    private ChainSections() {}

    /** Each of y1 to y5 lacks a fifth of its values, and goes with the one before it. */
    private static void questionnaire(Bench bench) {
        if (!bench.database
                .rows("SELECT FROM pg_class WHERE relname = 'questionnaire'")
                .isEmpty()) {
            return;
        }
        String items = IntStream.rangeClosed(1, 5)
                .mapToObj(k ->
                        "CASE WHEN random() > 0.2 THEN 10 + x1 + %d * x4 + x3 + normal() END AS y%1$d".formatted(k))
                .collect(joining(", "));
        bench.database.execute("""
            SELECT setseed(0.2);
            CREATE TABLE questionnaire AS SELECT id, state, (random() > 0.5)::int AS sex, floor(10 * random())::int AS age,
              floor(5 * random())::int AS education, x1, x2, x3, %s, w, %s FROM survey;
            SELECT impute.set_design('questionnaire', weight => 'w', replicates => 'rw', variance => 'sdr')""".formatted(items, Bench.REPLICATES));
        bench.prepare("questionnaire");
    }

    private static String byState(String function, String relation, String variable) {
        return "SELECT * FROM impute.%s('%s', 'mean', '%s', by => '{state}')".formatted(function, relation, variable);
    }

    static void comparisons(Bench bench) {
        bench.fill("survey", "filled", "{x1,x2,x3,x4}");
        bench.database.execute(
                "CREATE TABLE many AS SELECT (id + id / 500001 * 100) % 100000 AS domain, (id + id / 500001 * 100) % 1000 AS coarse, stratum, psu, w, x1 FROM survey;"
                        + " SELECT impute.set_design('many', weight => 'w', strata => 'stratum', psu => 'psu')");
        bench.prepare("many");
        try (Database session = bench.session("-Xmx1g")) {
            new Race()
                    .add("estimate of 51 domains", session, byState("estimate", "filled", "y"))
                    .add("compare, 1,275 pairs", session, byState("compare", "filled", "y"))
                    .add("test", session, byState("test", "filled", "y"))
                    .add("covariance, 2,601 pairs", session, byState("covariance", "filled", "y"))
                    .run(2, 7)
                    .print("estimate");
            System.out.println();
            new Race()
                    .add(
                            "estimate of 1,000 domains under 1,000 PSUs",
                            session,
                            "SELECT count(std_error) FROM impute.estimate('many', 'mean', 'x1', by => '{coarse}')")
                    .add(
                            "of 100,000",
                            session,
                            "SELECT count(std_error) FROM impute.estimate('many', 'mean', 'x1', by => '{domain}')")
                    .run(1, 3)
                    .print("1,000");
        }
    }

    static void calibration(Bench bench) {
        questionnaire(bench);
        MARGINS.forEach(margin -> bench.database.execute("""
            CREATE TABLE totals_%1$s AS SELECT %1$s, 1e8 * share / sum(share) OVER () AS total
            FROM (SELECT %1$s, count(*) OVER () + %1$s AS share FROM questionnaire GROUP BY 1) shares""".formatted(margin)));
        String rake = "SELECT * FROM impute.calibrate('questionnaire', '{totals_" + String.join(",totals_", MARGINS)
                + "}', 'raking', view => 'raked')";
        try (Database session = bench.session("-Xmx512m");
                Database parallel = bench.parallelSession("-Xmx512m")) {
            Race race = new Race()
                    .add("estimate of 51 domains on the source", session, byState("estimate", "questionnaire", "x1"))
                    .add("raking to four margins", session, rake)
                    .add("the same with two parallel workers", parallel, rake)
                    .add("estimate on the calibrated view", session, byState("estimate", "raked", "x1"))
                    .run(1, 5)
                    .print("the source");
            againstR(
                    bench,
                    "rake",
                    "state, sex, age, education, x1",
                    race.seconds("the same with two parallel workers"),
                    session.row("SELECT * FROM impute.estimate('raked', 'mean', 'x1')"));
        }
    }

    static void fiveFills(Bench bench) {
        questionnaire(bench);
        bench.database.execute(
                "SELECT impute.fill('questionnaire', 'y1', 'regression', predictors => '{x1,x2,x3}', view => 'chain')");
        IntStream.rangeClosed(2, 5)
                .forEach(k -> bench.database.execute(
                        "SELECT impute.fill('chain', 'y%d', 'regression', predictors => '{x1,x2,y%d}')"
                                .formatted(k, k - 1)));
        try (Database session = bench.session("-Xmx2g")) {
            Race race = new Race()
                    .add("the floor", session, FLOOR)
                    .add("51 domain means of the fifth fill", session, byState("estimate", "chain", "y5"))
                    .run(2, 5)
                    .print("the floor");
            System.out.println();
            new Race()
                    .add("sum(w * y5) over the source", session, "SELECT sum(w * y5) FROM questionnaire")
                    .add("over the chain's view", session, "SELECT sum(w * y5) FROM chain")
                    .run(1, 9)
                    .print("the source");
            againstR(
                    bench,
                    "chain",
                    "state, x1, x2, x3, y1, y2, y3, y4, y5",
                    race.seconds("51 domain means of the fifth fill"),
                    race.answer("51 domain means of the fifth fill"));
        }
    }

    static void hundredColumns(Bench bench) {
        String columns = IntStream.rangeClosed(1, 100)
                .mapToObj(k -> ", CASE WHEN random() > 0.2 THEN x1 + random() END AS y" + k)
                .collect(joining());
        bench.database.execute("CREATE TABLE items AS SELECT id, x1, w" + columns
                + " FROM survey WHERE id <= 200000; SELECT impute.set_design('items', weight => 'w')");
        bench.prepare("items");
        String fill = "SELECT * FROM impute.fill('items', 'y%d', 'regression', predictors => '{x1}', view => '%s')";
        try (Database session = bench.session("")) {
            IntStream.rangeClosed(1, 100).forEach(k -> session.rows(fill.formatted(k, "hundred")));
            new Race()
                    .add("filling a view's only column", session, fill.formatted(100, "one"))
                    .add("filling its hundredth", session, fill.formatted(100, "hundred"))
                    .run(2, 9)
                    .print("the only one");
            System.out.println();
            new Race()
                    .add(
                            "estimating from the only column",
                            session,
                            "SELECT * FROM impute.estimate('one', 'mean', 'y100')")
                    .add("from the hundredth", session, "SELECT * FROM impute.estimate('hundred', 'mean', 'y100')")
                    .run(2, 9)
                    .print("the only one");
        }
    }

    static void tablesAndCubes(Bench bench) {
        questionnaire(bench);
        bench.database.execute(
                "SELECT impute.fill('questionnaire', 'y1', 'regression', predictors => '{x1,x2,x3}', view => 'published')");
        String slice =
                "SELECT e.* FROM (SELECT sex, impute.cube_mean(y1) AS r FROM published_cube WHERE age > 3 GROUP BY sex) q, LATERAL (SELECT (r).*) e ORDER BY sex";
        try (Database session = bench.session("-Xmx1g")) {
            Race race = new Race()
                    .add("the floor", session, FLOOR)
                    .add(
                            "estimate of 1,020 domains",
                            session,
                            "SELECT * FROM impute.estimate('published', 'mean', 'y1', by => '{state,sex,age}')")
                    .add(
                            "make_cube of the same cells",
                            session,
                            "SELECT * FROM impute.make_cube('published', '{y1}', '{state,sex,age}')")
                    .add("a filtered, grouped query on it, with connecting", session, () -> {
                        try (Database fresh = new Database(session.endpoint())) {
                            return fresh.rows(slice);
                        }
                    })
                    .add(
                            "tabulate",
                            session,
                            "SELECT * FROM impute.tabulate('questionnaire', 'mean', '{x1,x2}', '{state,sex}')")
                    .run(2, 5)
                    .print("the floor");
            Bench.agree(
                    race.answer("a filtered, grouped query on it, with connecting"),
                    session.row(
                            "SELECT * FROM impute.estimate('published', 'mean', 'y1', options => '{\"where\": \"age > 3 AND sex = 0\"}')"));
            againstR(bench, "table", "state, sex, x1, x2", race.seconds("tabulate"), race.answer("tabulate"));
        }
    }

    private static void againstR(Bench bench, String job, String columns, double ours, JsonObject answer) {
        Path file = Bench.scratchFile();
        double export = bench.export("SELECT " + columns + ", w, " + Bench.REPLICATES + " FROM questionnaire", file);
        double[] r = Bench.runR("production.R", file.toString(), job);
        Bench.agree(Json.object("estimate", r[3], "std_error", r[4]), answer);
        System.out.printf(
                Locale.ROOT,
                "%nR, once: %.1f s to export and read, %.1f to declare the design, %.1f to compute. That is %.1f times ours in all, and %.1f for the computing alone.%n",
                export + r[0],
                r[1],
                r[2],
                (export + r[0] + r[1] + r[2]) / ours,
                r[2] / ours);
    }
}
