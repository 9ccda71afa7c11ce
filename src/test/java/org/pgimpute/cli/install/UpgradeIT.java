package org.pgimpute.cli.install;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgimpute.testing.Checks.assertClose;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgimpute.cli.Invocation;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

/** The next release is made up here: today's migrations and jar, each with one thing more. */
class UpgradeIT {
    private static final String ADDITION = "CREATE FUNCTION impute.added() RETURNS int RETURN 1";

    @TempDir
    Path migrations;

    @Test
    void upgradesUnderAUsersViewAndKeepsGrants() throws IOException, SQLException {
        TestServer.assumePlJava();
        try (Database database = TestServer.newDatabase();
                Database reader = database.newRole("upgraded_reader")) {
            Invocation.on(database, "install --grant upgraded_reader").succeeded();
            database.execute("CREATE VIEW report AS " + InstallIT.MEAN + "; GRANT SELECT ON report TO PUBLIC");
            assertThat(nextRelease(database, ADDITION).install(List.of()).migrations())
                    .isEqualTo(2);
            assertThat(reader.value("SELECT estimate + impute.added() FROM report")
                            .getAsDouble())
                    .isEqualTo(4);
            assertThat(database.rows("SELECT 1 FROM sqlj.jar_entry WHERE entryname = 'next'"))
                    .hasSize(1);
            assertThat(Invocation.on(database, "install").refusal()).contains("V900", "newer");
        }
    }

    @Test
    void failedUpgradeLeavesTheOldSchemaAndTheOldJar() throws IOException {
        TestServer.assumePlJava();
        try (Database database = TestServer.newDatabase()) {
            Installer next = nextRelease(database, ADDITION + "; SELECT 1 / 0");
            assertThatThrownBy(() -> next.install(List.of())).hasMessageContaining("division by zero");
            assertThat(database.value("SELECT to_regclass('impute.earlier')").isJsonNull())
                    .isTrue();
            assertThat(database.value(InstallIT.MEAN).getAsDouble()).isEqualTo(3);
            assertThat(Invocation.on(database, "install").succeeded().out()).contains("is up to date");
        }
    }

    /** The schema as release 0.1.0 installed it, with the designs and models that it stored. */
    @Test
    void aDatabaseOfTheFirstReleaseUpgradesAndKeepsItsAnswers() throws IOException, SQLException {
        TestServer.assumePlJava();
        for (String script :
                List.of("catalog/V1__catalog.sql", "functions/V2__aggregates.sql", "functions/V3__tables.sql")) {
            Files.createDirectories(migrations.resolve(script).getParent());
            Files.copy(Path.of("migrations", script), migrations.resolve(script));
        }
        Files.writeString(
                migrations.resolve("catalog/R__version.sql"),
                "CREATE FUNCTION impute.version() RETURNS text RETURN '0.1.0'");
        try (Database database = TestServer.shared().emptyDatabase()) {
            new Installer(database.endpoint(), "filesystem:" + migrations, ServerJar::bundled).install(List.of());
            database.execute(Files.readString(Path.of("src/test/resources/fixtures/models-v1.sql")));
            database.execute("CREATE VIEW public.report AS SELECT * FROM impute.estimate('stored.cells', 'mean', 'y')");
            database.execute(
                    "CREATE VIEW public.summed AS SELECT impute.observed(y, w, ARRAY[w, r]) AS s FROM (VALUES (1, 1, 2), (3, 1, length(nullif(current_setting('application_name'), 'gap')))) v (y, w, r)");
            assertThat(Invocation.on(database, "estimate stored.cells --variable y")
                            .refusal())
                    .contains("pgimpute install");

            Invocation.on(database, "install").succeeded();

            assertClose(database.value("SELECT std_error FROM public.report").getAsDouble(), 1.25);
            assertClose(
                    database.value("SELECT (impute.mean(s, 'brr')).estimate FROM public.summed")
                            .getAsDouble(),
                    2);
            database.execute("SET application_name = gap");
            assertThatThrownBy(() -> database.rows("TABLE public.summed"))
                    .hasMessageContaining("replicate weight #2 is NULL");
            assertThat(database.rows("""
                SELECT relname FROM pg_class WHERE relnamespace = 'stored'::regnamespace AND relname ~ '^_impute' AND relkind = 'r'
                  AND (relrowsecurity OR relreplident <> 'f' OR NOT relispartition OR has_table_privilege('public', oid, 'SELECT'))""")).isEmpty();
            try (Database reader = database.newRole("reader_of_the_first_release")) {
                Invocation.on(database, "install --grant reader_of_the_first_release")
                        .succeeded();
                database.execute("GRANT USAGE ON SCHEMA stored TO PUBLIC; GRANT SELECT ON stored.matched TO PUBLIC");
                assertClose(
                        reader.value("SELECT estimate FROM impute.estimate('stored.matched', 'mean', 'y')")
                                .getAsDouble(),
                        reader.value("SELECT sum(w * y) / sum(w) FROM stored.matched")
                                .getAsDouble());
            }
            assertThat(Invocation.on(database, "compare stored.cells --variable y --by c")
                            .succeeded()
                            .out())
                    .contains("p_value", "-22.5");
        }
    }

    private Installer nextRelease(Database database, String lastMigration) throws IOException {
        PathUtils.copyDirectory(Path.of("migrations"), migrations);
        Files.writeString(migrations.resolve("catalog/V900__earlier.sql"), "CREATE VIEW impute.earlier AS SELECT 1");
        Files.writeString(migrations.resolve("functions/V901__last.sql"), lastMigration);
        ByteArrayOutputStream image = new ByteArrayOutputStream();
        try (InputStream bundled = getClass().getResourceAsStream("/pgimpute-server.jar");
                ZipInputStream in = new ZipInputStream(bundled);
                ZipOutputStream out = new ZipOutputStream(image)) {
            for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
                out.putNextEntry(new ZipEntry(entry.getName()));
                in.transferTo(out);
            }
            out.putNextEntry(new ZipEntry("next"));
            out.write(1);
        }
        ServerJar jar = new ServerJar(image.toByteArray());
        return new Installer(database.endpoint(), "filesystem:" + migrations, () -> jar);
    }
}
