package org.pgimpute.bench;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** The benchmark behind docs/speed.md. It prints Markdown, and fails if two contenders disagree on an answer. */
public final class SpeedStudy {
    private SpeedStudy() {}

    public static void main(String[] arguments) throws IOException {
        Map<String, Consumer<Bench>> sections = new LinkedHashMap<>();
        sections.put("scan", ScanSections::againstPeers);
        sections.put("views", ScanSections::views);
        sections.put("compare", ChainSections::comparisons);
        sections.put("calibrate", ChainSections::calibration);
        sections.put("chain", ChainSections::fiveFills);
        sections.put("columns", ChainSections::hundredColumns);
        sections.put("publish", ChainSections::tablesAndCubes);
        sections.put("small", ScanSections::smallTable);
        sections.put("start", StartSections::firstCall);
        sections.put("run", _bench -> StartSections.runOnAFile());
        sections.put("methods", MethodSections::everyMethod);
        sections.put("chained", MethodSections::againstMice);
        sections.put("files", FileSections::againstHaven);
        sections.put("partitions", ScanSections::partitions);
        sections.put("large", ScanSections::tenMillionRows);
        sections.put("cores", ScanSections::cores);
        try (TestServer server = TestServer.start(Map.of(
                        "pljava.vmoptions",
                        "",
                        "shared_buffers",
                        "6GB",
                        "max_wal_size",
                        "8GB",
                        "wal_level",
                        "minimal",
                        "max_wal_senders",
                        "0",
                        "max_parallel_workers_per_gather",
                        "0",
                        "autovacuum",
                        "off"));
                Database database = server.installedDatabase()) {
            Bench bench = new Bench(database, server.program("psql"));
            for (String name : arguments.length == 0 ? sections.keySet() : List.of(arguments)) {
                System.out.println("\n### " + name + "\n");
                sections.get(name).accept(bench);
            }
        }
    }
}
