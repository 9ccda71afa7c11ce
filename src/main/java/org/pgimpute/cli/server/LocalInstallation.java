package org.pgimpute.cli.server;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** PostgreSQL binaries of this machine that have PL/Java, and a JVM for it to load. */
record LocalInstallation(Path bin, int version, Jvm jvm) {
    private static final Pattern JAVA_VERSION = Pattern.compile("(?m)^JAVA_VERSION=\"(\\d+)");
    private static final Pattern POSTGRES_VERSION = Pattern.compile("PostgreSQL\\) (\\d+)");

    record Jvm(Path library, int version) {}

    static Optional<LocalInstallation> find(Map<String, String> environment) throws IOException {
        for (Path bin : binDirectories(environment)) {
            if (!Files.isExecutable(bin.resolve("initdb")) || !Files.isExecutable(bin.resolve("pg_config"))) {
                continue;
            }
            Path shared = Path.of(Programs.run(List.of(bin.resolve("pg_config").toString(), "--sharedir")));
            if (Files.exists(shared.resolve("extension/pljava.control"))) {
                String banner = Programs.run(List.of(bin.resolve("initdb").toString(), "--version"));
                int version = firstNumber(POSTGRES_VERSION, banner);
                if (version >= 14) {
                    return sandboxedJvm().map(jvm -> new LocalInstallation(bin, version, jvm));
                }
            }
        }
        return Optional.empty();
    }

    ThrowawayServer start(Map<String, String> settings) throws IOException {
        Map<String, String> all = new HashMap<>(settings);
        all.putIfAbsent("pljava.libjvm_location", jvm.library().toString());
        if (jvm.version() >= 18) {
            all.merge("pljava.vmoptions", "-Djava.security.manager=allow", (given, needed) -> given + " " + needed);
        }
        return Cluster.start(
                "local PostgreSQL " + version + " with PL/Java on Java " + jvm.version(), directory -> bin, all);
    }

    /** The PATH first, then where Debian's and Red Hat's packages put each version. */
    private static List<Path> binDirectories(Map<String, String> environment) throws IOException {
        List<Path> directories = new ArrayList<>();
        Arrays.stream(environment.getOrDefault("PATH", "").split(File.pathSeparator, -1))
                .map(Path::of)
                .filter(Path::isAbsolute)
                .forEach(directories::add);
        Stream.concat(children("/usr/lib/postgresql", "").stream(), children("/usr", "pgsql-").stream())
                .forEach(home -> directories.add(home.resolve("bin")));
        return directories;
    }

    /** From Java 24 on PL/Java has no sandbox, and doing without one is for an administrator to decide. */
    private static Optional<Jvm> sandboxedJvm() throws IOException {
        List<Path> homes = new ArrayList<>(List.of(Path.of(System.getProperty("java.home"))));
        homes.addAll(children("/usr/lib/jvm", ""));
        for (Path home : homes) {
            Path library = home.resolve("lib/server").resolve(System.mapLibraryName("jvm"));
            if (Files.exists(library) && Files.isReadable(home.resolve("release"))) {
                int version = firstNumber(JAVA_VERSION, Files.readString(home.resolve("release")));
                if (version >= 17 && version <= 23 && ServerAccount.canRead(library)) {
                    return Optional.of(new Jvm(library, version));
                }
            }
        }
        return Optional.empty();
    }

    private static List<Path> children(String directory, String prefix) throws IOException {
        if (!Files.isDirectory(Path.of(directory))) {
            return List.of();
        }
        try (Stream<Path> children = Files.list(Path.of(directory))) {
            return children.filter(child -> child.getFileName().toString().startsWith(prefix))
                    .sorted(Comparator.reverseOrder())
                    .toList();
        }
    }

    private static int firstNumber(Pattern pattern, String text) {
        Matcher matcher = pattern.matcher(text);
        return matcher.find() ? Integer.parseInt(matcher.group(1)) : 0;
    }
}
