package org.pgimpute.bench;

import com.google.gson.JsonObject;
import it.unimi.dsi.fastutil.doubles.DoubleArrayList;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgimpute.testing.Database;

/** Times contenders in turns, so that a slow spell of the machine falls on all alike. The first is the yardstick. */
final class Race {
    private final Map<String, Contender> contenders = new LinkedHashMap<>();

    private static final class Contender {
        private final Supplier<List<JsonObject>> work;
        private final Path status;
        private final DoubleArrayList seconds = new DoubleArrayList();
        private List<JsonObject> answer = List.of();
        private long peakKilobytes;

        Contender(Supplier<List<JsonObject>> work, long process) {
            this.work = work;
            status = Path.of("/proc", Long.toString(process), "status");
        }

        /** The process's own memory, without the shared buffers. A JVM gives none back between turns. */
        void noteMemory() {
            try (Stream<String> lines = Files.lines(status)) {
                lines.filter(line -> line.startsWith("RssAnon"))
                        .forEach(line ->
                                peakKilobytes = Math.max(peakKilobytes, Long.parseLong(line.replaceAll("\\D", ""))));
            } catch (IOException notLinux) {
                peakKilobytes = 0;
            }
        }
    }

    Race add(String name, Database session, String query) {
        return add(name, session, () -> session.rows(query));
    }

    Race add(String name, Database session, Supplier<List<JsonObject>> work) {
        return add(name, session.value("SELECT pg_backend_pid()").getAsLong(), work);
    }

    Race add(String name, long process, Supplier<List<JsonObject>> work) {
        contenders.put(name, new Contender(work, process));
        return this;
    }

    /** Runs the turns that count after those that warm up. */
    Race run(int warmUps, int turns) {
        for (int turn = -warmUps; turn < turns; turn++) {
            for (Contender contender : contenders.values()) {
                long start = System.nanoTime();
                contender.answer = contender.work.get();
                if (turn >= 0) {
                    contender.seconds.add((System.nanoTime() - start) / 1e9);
                }
                contender.noteMemory();
            }
        }
        return this;
    }

    double seconds(String name) {
        return median(contenders.get(name).seconds.toDoubleArray());
    }

    JsonObject answer(String name) {
        return contenders.get(name).answer.get(0);
    }

    Race print(String yardstick) {
        System.out.println("| What | Seconds | Times " + yardstick
                + " | Range | Memory, MB |\n| --- | ---: | ---: | ---: | ---: |");
        DoubleArrayList base = contenders.values().iterator().next().seconds;
        contenders.forEach((name, contender) -> {
            double[] ratios = IntStream.range(0, base.size())
                    .mapToDouble(turn -> contender.seconds.getDouble(turn) / base.getDouble(turn))
                    .sorted()
                    .toArray();
            System.out.printf(
                    Locale.ROOT,
                    "| %s | %.3f | %.2f | %.2f to %.2f | %d |%n",
                    name,
                    seconds(name),
                    median(ratios),
                    ratios[0],
                    ratios[ratios.length - 1],
                    contender.peakKilobytes >> 10);
        });
        return this;
    }

    static double median(double[] values) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }
}
