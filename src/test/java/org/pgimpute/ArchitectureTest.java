package org.pgimpute;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** The layers: cli and pljava, then table, then the mathematics, then base. Nothing calls upward. */
class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("org.pgimpute");
    private static final String[] MATHEMATICS = ours("method", "statistic", "design", "summary", "base");

    @Test
    void nothingCallsUpward() {
        forbid(ours("base"), ours("method", "statistic", "design", "summary"));
        forbid(MATHEMATICS, ours("table", "pljava", "cli"));
        forbid(ours("table"), ours("pljava", "cli"));
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("org.pgimpute.(*)..").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void theHostsDoNotKnowEachOther() {
        forbid(ours("pljava"), ours("cli"));
        forbid(ours("cli"), ours("pljava"));
    }

    @Test
    void theMathematicsKnowsNoDatabase() {
        forbid(MATHEMATICS, "java.sql..", "javax.sql..", "org.postgresql..");
    }

    @Test
    void theServerJarNeedsNoClientLibrary() {
        forbid(ours("table", "pljava"), "org.postgresql..", "org.flywaydb..", "picocli..");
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

    private static String[] ours(String... names) {
        return Arrays.stream(names).map(name -> "org.pgimpute." + name + "..").toArray(String[]::new);
    }
}
