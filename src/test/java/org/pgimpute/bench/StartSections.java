package org.pgimpute.bench;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.pgimpute.testing.Database;

/** What a user meets cold: a connection's first call, and a run on a file. */
final class StartSections {
    private static final String EMPTY = "SELECT nothing(1)";
    private static final String ESTIMATE = "SELECT * FROM impute.estimate('filled_small', 'mean', 'y')";

    private StartSections() {}

    static void firstCall(Bench bench) {
        bench.small();
        bench.database.execute("CREATE FUNCTION nothing(int) RETURNS int LANGUAGE java AS 'java.lang.Math.abs'");
        String tuned = "-XX:+UseSerialGC -XX:SharedArchiveFile=pgimpute.jsa";
        makeArchive(bench);
        Race race = new Race();
        BiConsumer<String, Supplier<List<JsonObject>>> add = (name, work) -> race.add(name, 0, work);
        add.accept("an empty Java function", bench.onNewConnection("", EMPTY));
        add.accept(
                "loading our classes, and no more", bench.onNewConnection("", "SELECT impute._admit('predictor', 1)"));
        add.accept("estimate", bench.onNewConnection("", ESTIMATE));
        add.accept("estimate, with the settings that status suggests", bench.onNewConnection(tuned, ESTIMATE));
        race.run(1, 15).print("the empty function");
    }

    /** The JVM writes it when the session ends. */
    private static void makeArchive(Bench bench) {
        try (Database session = bench.session("-XX:+UseSerialGC -XX:ArchiveClassesAtExit=pgimpute.jsa")) {
            session.execute(ESTIMATE);
        }
        bench.database.execute("SELECT pg_sleep(6); SELECT pg_stat_file('pgimpute.jsa')");
    }

    static void runOnAFile() {
        String file = System.getenv().getOrDefault("PGIMPUTE_NHANES", "");
        if (file.isEmpty()) {
            System.out.println("Set PGIMPUTE_NHANES to a CSV file of NHANES 2011 with bmi, age, sex and the design.");
            return;
        }
        List<String> run = Stream.concat(
                        Stream.of("./pgimpute", "run", file),
                        Stream.of(
                                "--target bmi --method regression --predictors age,sex --weight wtmec2yr --strata sdmvstra --psu sdmvpsu --format json"
                                        .split(" ")))
                .toList();
        Race race = new Race().add("Rscript with survey, the plain mean", 0, () -> {
            Bench.runR("plain.R", file);
            return List.of();
        });
        Map<String, Map<String, String>> variants = new LinkedHashMap<>();
        variants.put("run, which also imputes", Map.of());
        variants.put("the same on the embedded PostgreSQL", Map.of("PGIMPUTE_SERVER", "embedded"));
        variants.put("the same without the cache", Map.of("PGIMPUTE_CACHE", "off"));
        variants.forEach((name, variables) -> race.add(name, 0, () -> {
            ProcessBuilder process = new ProcessBuilder(run).redirectError(ProcessBuilder.Redirect.DISCARD);
            process.environment().putAll(variables);
            return List.of(JsonParser.parseString(Bench.output(process))
                    .getAsJsonArray()
                    .get(0)
                    .getAsJsonObject());
        }));
        race.run(1, 9).print("R");
        variants.keySet().forEach(name -> Bench.agree(race.answer(name), race.answer("run, which also imputes")));
    }
}
