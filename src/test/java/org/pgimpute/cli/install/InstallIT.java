package org.pgimpute.cli.install;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pgimpute.cli.Invocation;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;

class InstallIT {
    static final String MEAN =
            "SELECT (impute.mean(impute.observed(y))).estimate FROM (VALUES (1.0), (2.0), (6.0)) AS t (y)";

    @Test
    void installsTheVersionOfTheProgramAndThePom() {
        try (Database database = TestServer.shared().emptyDatabase()) {
            assertThat(Invocation.on(database, "status").status()).isOne();
            assertThat(Invocation.on(database, "install").succeeded().out()).contains("is installed");
            String installed = database.value("SELECT impute.version()").getAsString();
            assertThat(installed).isEqualTo(System.getProperty("project.version"));
            assertThat(Invocation.on(database, "--version").out().strip()).isEqualTo("pgimpute " + installed);
            assertThat(Invocation.on(database, "status").succeeded().out())
                    .contains(TestServer.hasPlJava() ? "runs in the server" : "runs in the client");
        }
    }

    @Test
    void secondInstallChangesNothing() {
        try (Database database = TestServer.newDatabase()) {
            String versions =
                    "SELECT xmin::text FROM pg_proc UNION ALL SELECT xmin::text FROM impute.flyway_schema_history"
                            + (TestServer.hasPlJava() ? " UNION ALL SELECT xmin::text FROM sqlj.jar_entry" : "")
                            + " ORDER BY 1";
            List<JsonObject> before = database.rows(versions);
            assertThat(Invocation.on(database, "install").succeeded().out()).contains("is up to date");
            assertThat(database.rows(versions)).isEqualTo(before);
        }
    }

    @Test
    void simultaneousInstallsTakeTurns() {
        try (Database database = TestServer.shared().emptyDatabase()) {
            assertThat(IntStream.range(0, 2)
                            .parallel()
                            .mapToObj(i -> Invocation.on(database, "install")
                                    .succeeded()
                                    .out()))
                    .filteredOn(out -> out.contains("is installed"))
                    .hasSize(1);
        }
    }

    @Test
    void repairsALostJarOrClassPath() {
        TestServer.assumePlJava();
        try (Database database = TestServer.newDatabase()) {
            for (String table : List.of("jar_repository", "jar_entry", "classpath_entry")) {
                database.execute("DELETE FROM sqlj." + table);
                Invocation status = Invocation.on(database, "status");
                assertThat(status.status()).isOne();
                assertThat(status.out()).contains("jar is missing", "pgimpute install");
                assertThat(Invocation.on(database, "install").succeeded().out()).contains("jar renewed");
                database.close();
                assertThat(database.value(MEAN).getAsDouble()).isEqualTo(3);
            }
            assertThat(database.value("SELECT sqlj.get_classpath('public')").isJsonNull())
                    .isTrue();
        }
    }

    @Test
    void grantedRoleCanComputeButNotLoadCode() {
        TestServer.assumePlJava();
        try (Database database = TestServer.shared().catalogDatabase();
                Database analyst = database.newRole("Ana \"the\" analyst");
                Database stranger = database.newRole("stranger_to_install")) {
            // Granted before PL/Java came, so the next install has to carry the grant over.
            database.execute("GRANT USAGE ON SCHEMA impute TO \"Ana \"\"the\"\" analyst\"");
            Invocation.on(database, "install").succeeded();
            assertThat(analyst.value(MEAN).getAsDouble()).isEqualTo(3);
            assertThat(Invocation.on(analyst, "status").succeeded().out()).contains("analyst");
            for (String attempt : List.of(
                    "SELECT sqlj.install_jar(''::bytea, 'mine', false)",
                    "SELECT sqlj.set_classpath('impute', '')",
                    "CREATE FUNCTION pg_temp.f() RETURNS bigint LANGUAGE java AS 'java.lang.System.nanoTime'")) {
                assertThatThrownBy(() -> analyst.execute(attempt)).hasMessageStartingWith("42501");
            }
            assertThatThrownBy(() -> stranger.execute(MEAN)).hasMessageStartingWith("42501");
            assertThat(Invocation.on(stranger, "status").out()).contains("--grant");
            database.execute("CREATE VIEW impute.private AS SELECT rolpassword FROM pg_authid");
            String open = "SELECT relname FROM pg_class WHERE relnamespace = 'impute'::regnamespace"
                    + " AND relkind = 'v' AND has_table_privilege('public', oid, 'SELECT') ORDER BY 1";
            List<JsonObject> before = database.rows(open);
            database.execute("REVOKE ALL ON ALL TABLES IN SCHEMA impute FROM PUBLIC");
            Invocation.on(database, "install --grant stranger_to_install").succeeded();
            assertThat(database.rows(open)).isEqualTo(before);
            assertThat(stranger.rows("TABLE impute.cubes")).isEmpty();
            assertThat(stranger.rows("TABLE impute.designs")).isEmpty();
            assertThat(stranger.value(MEAN).getAsDouble()).isEqualTo(3);
            assertThat(Invocation.on(analyst, "uninstall").refusal()).contains("another role");
        }
    }

    @Test
    void unknownRoleStopsTheInstallBeforeItBegins() {
        try (Database database = TestServer.shared().emptyDatabase()) {
            assertThat(Invocation.on(database, "install --grant nobody_here").refusal())
                    .contains("no role \"nobody_here\"");
            assertThat(database.value("SELECT to_regnamespace('impute')").isJsonNull())
                    .isTrue();
        }
    }

    @Test
    void ordinaryRoleGetsTheCatalogAndHearsWhy() {
        try (Database database = TestServer.shared().emptyDatabase();
                Database owner = database.newRole("managed_owner")) {
            assertThat(Invocation.on(owner, "install").refusal()).contains("may create a schema");
            database.execute(
                    "GRANT CREATE ON DATABASE " + database.environment().get("PGDATABASE") + " TO managed_owner");
            assertThat(Invocation.on(owner, "install").succeeded().err())
                    .contains("Only the catalog", TestServer.hasPlJava() ? "superuser" : "-pljava");
            assertThat(owner.rows("SELECT * FROM impute.designs")).isEmpty();
            assertThat(Invocation.on(owner, "uninstall").succeeded().out()).contains("is removed");
        }
    }

    @Test
    void brokenPlJavaGetsItsRemedyAndTheFunctionsComeOnceItWorks() {
        TestServer.assumePlJava();
        try (Database database = TestServer.shared().emptyDatabase()) {
            String alter = "ALTER DATABASE " + database.environment().get("PGDATABASE");
            database.execute(alter + " SET pljava.libjvm_location = '/nowhere/libjvm.so'");
            assertThat(Invocation.on(database, "install").succeeded().err())
                    .contains("PL/Java does not start", "pljava.libjvm_location");
            database.execute(alter + " RESET pljava.libjvm_location");
            assertThat(Invocation.on(database, "install").succeeded().err()).isEmpty();
            assertThat(database.value(MEAN).getAsDouble()).isEqualTo(3);
            database.close();
            database.execute(alter + " SET pljava.libjvm_location = '/nowhere/libjvm.so'");
            assertThat(Invocation.on(database, "status").out()).contains("PL/Java does not start");
            Invocation.on(database, "uninstall").succeeded();
        }
    }

    @Test
    void leavesSomebodyElsesSchemaAlone() {
        try (Database database = TestServer.shared().emptyDatabase()) {
            database.execute("CREATE SCHEMA impute; CREATE FUNCTION impute.mine() RETURNS int RETURN 7");
            for (String command : List.of("install", "uninstall")) {
                assertThat(Invocation.on(database, command).refusal()).contains("did not make");
            }
            assertThat(database.value("SELECT impute.mine()").getAsInt()).isEqualTo(7);
        }
    }

    @Test
    void olderProgramRefusesANewerSchema() {
        try (Database database = TestServer.newDatabase()) {
            database.execute("CREATE OR REPLACE FUNCTION impute.version() RETURNS text RETURN '99.0.0'");
            for (String command : List.of("install", "uninstall")) {
                assertThat(Invocation.on(database, command).refusal()).contains("99.0.0, newer");
            }
        }
    }

    @Test
    void uninstallNamesDependentsAndKeepsData() {
        try (Database database = TestServer.newDatabase()) {
            database.execute("""
                    CREATE TABLE kept AS SELECT '\\x01'::impute.summary AS stored;
                    CREATE VIEW fitted AS SELECT impute.predict('{1,2}', '{3}');
                    CREATE VIEW impute.stray AS SELECT 1 FROM kept;
                    CREATE TABLE impute.misplaced (n int)""");
            assertThat(Invocation.on(database, "uninstall").refusal())
                    .contains(
                            "column stored of table public.kept",
                            "view public.fitted",
                            "table impute.misplaced",
                            "view impute.stray");
            database.execute(
                    "ALTER TABLE kept ALTER stored TYPE bytea; DROP VIEW fitted, impute.stray; DROP TABLE impute.misplaced");
            assertThat(Invocation.on(database, "uninstall").succeeded().out()).contains("is removed");
            assertThat(database.value("SELECT stored FROM kept").getAsString()).isEqualTo("\\x01");
            if (TestServer.hasPlJava()) {
                assertThat(database.rows("TABLE sqlj.jar_repository")).isEmpty();
            }
            assertThat(Invocation.on(database, "uninstall").succeeded().out()).contains("was not installed");
            assertThat(Invocation.on(database, "install").succeeded().out()).contains("is installed");
        }
    }

    @Test
    void urlTakesThePlaceOfTheVariablesAndItsPasswordIsNeverPrinted() {
        try (Database database = TestServer.newDatabase()) {
            Invocation.with(Map.of(), "status --url", database.url()).succeeded();
            String wrong = "postgresql://postgres:hunter2@" + database.endpoint();
            assertThat(Invocation.with(Map.of(), "status --url", wrong).refusal())
                    .contains("password authentication failed")
                    .doesNotContain("hunter2");
            assertThat(Invocation.on(database, "status", wrong).refusal()).doesNotContain("hunter2");
        }
    }

    @Test
    void oldServerIsRefused() {
        assertThatThrownBy(() -> Installer.requireSupported(13)).hasMessageContaining("14 or later");
    }

    @Test
    void statusSuggestsSettingsAndMakesNone() {
        TestServer.assumePlJava();
        try (Database database = TestServer.newDatabase()) {
            String own = "ALTER DATABASE "
                    + database.value("SELECT current_database()").getAsString();
            database.execute(own + " SET max_parallel_workers_per_gather = 0");
            assertThat(Invocation.on(database, "status").succeeded().out())
                    .contains("SharedArchiveFile", "TieredStopAtLevel", "max_parallel_workers_per_gather")
                    .doesNotContain("UseSerialGC");
            assertThat(database.rows("SELECT FROM pg_file_settings WHERE sourcefile ~ 'auto'"))
                    .isEmpty();
            database.execute(own + " RESET ALL");
            assertThat(Invocation.on(database, "status").succeeded().out())
                    .doesNotContain("max_parallel_workers_per_gather");
        }
    }
}
