package org.pgimpute;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pgimpute.base.Note;
import org.pgimpute.base.Notes;

/** The layout of docs/architecture.md. */
class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("org.pgimpute");

    /** Each package may call these, what they may call, and base. */
    private static final Map<String, List<String>> MAY_CALL = Map.ofEntries(
            Map.entry("base", List.of()),
            Map.entry("linear", List.of()),
            Map.entry("design", List.of()),
            Map.entry("inference", List.of("design")),
            Map.entry("diagnostic", List.of("inference")),
            Map.entry("summary", List.of("linear", "diagnostic")),
            Map.entry("method.model", List.of("linear", "design")),
            Map.entry("method.regression", List.of("method.model")),
            Map.entry("method.donor", List.of("method.model")),
            Map.entry("method.kernel", List.of("method.model")),
            Map.entry("method.chained", List.of("method.regression", "method.donor")),
            Map.entry("method", List.of("method.chained", "method.kernel")),
            Map.entry("calibration", List.of()),
            Map.entry("pipeline", List.of("method.model", "calibration")),
            Map.entry("statistic", List.of("pipeline", "diagnostic")),
            Map.entry("table.sql", List.of()),
            Map.entry("table.scan", List.of("table.sql", "design")),
            Map.entry("table.catalog", List.of("table.sql", "method", "calibration")),
            Map.entry("table.load", List.of("table.scan", "table.catalog", "pipeline", "summary")),
            Map.entry("table.view", List.of("table.catalog")),
            Map.entry("table.fill", List.of("table.load", "table.view")),
            Map.entry("table.estimate", List.of("table.load", "statistic")),
            Map.entry("table.cube", List.of("table.fill", "table.estimate")),
            Map.entry("table.plan", List.of("table.cube")),
            Map.entry("table", List.of("table.plan")),
            Map.entry("pljava", List.of("table")),
            Map.entry("cli", List.of("table")));

    private static final String[] MATHEMATICS = MAY_CALL.keySet().stream()
            .filter(name -> !name.matches("base|table.*|pljava|cli"))
            .map(name -> "org.pgimpute." + name)
            .toArray(String[]::new);

    @Test
    void everyPackageCallsOnlyWhatItMay() {
        for (JavaClass caller : CLASSES) {
            assertThat(MAY_CALL).containsKey(layer(caller));
            Set<String> allowed = reachable(layer(caller)).collect(Collectors.toSet());
            assertThat(caller.getDirectDependenciesFromSelf())
                    .filteredOn(call -> call.getTargetClass().getPackageName().startsWith("org.pgimpute"))
                    .allMatch(call -> allowed.contains(layer(call.getTargetClass())), "a call that the layout allows");
        }
    }

    @Test
    void theMathematicsKnowsNoDatabaseAndNoJson() {
        forbid(MATHEMATICS, "java.sql..", "javax.sql..", "org.postgresql..", "com.google.gson..");
    }

    @Test
    void theServerJarNeedsNoClientLibrary() {
        forbid(
                new String[] {"org.pgimpute.table..", "org.pgimpute.pljava.."},
                "org.postgresql..",
                "org.flywaydb..",
                "org.apache.parquet..",
                "org.apache.commons.compress..",
                "org.dhatim..",
                "io.airlift..",
                "picocli..");
    }

    /** Each would add some hundred classes to those that every connection loads; base has lists and a map. */
    @Test
    void theServerJarUsesNoCollectionOfFastutil() {
        noClasses()
                .that()
                .resideOutsideOfPackage("org.pgimpute.cli..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("it[.]unimi[.].*(List|Set|Map)")
                .check(CLASSES);
    }

    /** A note's text is for people. Only what writes a row or a stored model may read it. */
    @Test
    void theMathematicsReadsNoNote() {
        noClasses()
                .that()
                .resideInAnyPackage(MATHEMATICS)
                .should()
                .callMethod(Notes.class, "text")
                .orShould()
                .callMethod(Note.class, "text")
                .check(CLASSES);
    }

    private static Stream<String> reachable(String layer) {
        return Stream.concat(
                Stream.of(layer, "base"), MAY_CALL.get(layer).stream().flatMap(ArchitectureTest::reachable));
    }

    private static String layer(JavaClass type) {
        return type.getPackageName().replaceFirst("^org\\.pgimpute\\.", "").replaceFirst("^cli\\..*", "cli");
    }

    private static void forbid(String[] from, String... to) {
        noClasses()
                .that()
                .resideInAnyPackage(from)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(to)
                .check(CLASSES);
    }
}
