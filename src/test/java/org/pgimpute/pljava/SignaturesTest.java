package org.pgimpute.pljava;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The migrations turn off PostgreSQL's check that a Java method exists, so it is made here. */
class SignaturesTest {
    private static final Path MIGRATIONS = Path.of("migrations/functions");
    private static final Map<String, String> JAVA_TYPES = Map.ofEntries(
            Map.entry("bigint", "long"),
            Map.entry("text", "java.lang.String"),
            Map.entry("bytea", "byte[]"),
            Map.entry("impute.summary", "byte[]"),
            Map.entry("bytea[]", "byte[][]"),
            Map.entry("float8[]", "double[]"),
            Map.entry("text[]", "java.lang.String[]"),
            Map.entry("int[]", "int[]"),
            Map.entry("int", "int"),
            Map.entry("boolean", "boolean"),
            Map.entry("SETOF text", "java.util.Iterator"));

    @Test
    void theMigrationsDeclareExactlyThePublicEntryPoints() throws IOException {
        List<String> declared = new ArrayList<>(generatedTransitions());
        try (Stream<Path> files = Files.list(MIGRATIONS)) {
            for (Path file : files.toList()) {
                matches(
                                "FUNCTION \\S+\\(([^()]*)\\)\\s+RETURNS ([^;]+?)\\s+LANGUAGE java[^;']*'org.pgimpute.pljava.([\\w.]+)'",
                                Files.readString(file))
                        .forEach(function -> declared.add(signature(function)));
            }
        }
        assertThat(Stream.of(Aggregates.class, Functions.class)
                        .flatMap(type -> Arrays.stream(type.getMethods()))
                        .filter(method -> Modifier.isStatic(method.getModifiers()))
                        .map(SignaturesTest::signature))
                .containsExactlyInAnyOrderElementsOf(declared);
    }

    /** The script crosses a list of models with a list of designs; the last quoted Java types of each entry count. V13 boxes some weights. */
    private static List<String> generatedTransitions() throws IOException {
        String script = Files.readString(MIGRATIONS.resolve("V2__aggregates.sql"));
        String optional = "(?:NULL|'([^']*)')";
        List<MatchResult> designs =
                matches("\\('(?:impute.outcome|float8)', " + optional + ", " + optional + "\\)", script);
        Stream<String> boxedWeights = Stream.of(
                        "observed(long,java.lang.Double", "cellMean(long,java.lang.Double,java.lang.Object")
                .flatMap(start -> Stream.of("", ",java.lang.Object,java.lang.Object")
                        .map(labels -> "long Aggregates." + start + ",java.lang.Double" + labels + ")"));
        Stream<String> released =
                matches("\\('\\w+', '(\\w+)', " + optional + ", " + optional + ",\\s+'Summarises", script).stream()
                        .flatMap(model -> designs.stream()
                                .map(design -> Stream.of("long,java.lang.Double", model.group(3), design.group(2))
                                        .filter(types -> types != null)
                                        .collect(joining(",", "long Aggregates." + model.group(1) + "(", ")"))));
        return Stream.concat(released, boxedWeights).toList();
    }

    private static String signature(MatchResult function) {
        return Arrays.stream(function.group(1).split(","))
                .map(parameter -> JAVA_TYPES.get(parameter.strip().replaceFirst("\\S+ ", "")))
                .collect(joining(",", JAVA_TYPES.get(function.group(2)) + " " + function.group(3) + "(", ")"));
    }

    private static String signature(Method method) {
        String name = method.getDeclaringClass().getSimpleName() + "." + method.getName();
        return Arrays.stream(method.getParameterTypes())
                .map(Class::getTypeName)
                .collect(joining(",", method.getReturnType().getTypeName() + " " + name + "(", ")"));
    }

    private static List<MatchResult> matches(String pattern, String text) {
        return Pattern.compile(pattern).matcher(text).results().toList();
    }
}
