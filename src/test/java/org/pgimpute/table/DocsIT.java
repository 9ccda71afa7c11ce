package org.pgimpute.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.pgimpute.cli.server.Queries;
import org.pgimpute.testing.Database;
import org.pgimpute.testing.TestServer;
import org.postgresql.core.NativeQuery;
import org.postgresql.core.Parser;

/** Runs the SQL of each page and worked example on a fresh database, and compares any output that a page shows. */
class DocsIT {
    private static final Pattern BLOCK = Pattern.compile(
            "^ *```sql\\R(.*?)^ *```$(?:\\s*^ *```text\\R(.*?)^ *```$)?", Pattern.MULTILINE | Pattern.DOTALL);
    private static final Pattern DECORATION = Pattern.compile("-[-+]*-|\\(\\d+ rows?\\)|");

    /** Examples create roles, which other tests on a shared server would meet. */
    private static TestServer server;

    /** {@code shown} is null where the page prints no output. */
    private record Example(String place, String sql, String shown) {}

    @BeforeAll
    static void start() {
        TestServer.assumePlJava();
        server = TestServer.start(Map.of());
    }

    @AfterAll
    static void stop() {
        if (server != null) {
            server.close();
        }
    }

    static List<Path> files() throws IOException {
        List<Path> files = new ArrayList<>();
        for (String folder : List.of(".", "docs", "sql")) {
            try (Stream<Path> listed = Files.list(Path.of(folder))) {
                for (Path file : listed.sorted().toList()) {
                    if (!examples(file).isEmpty()) {
                        files.add(file);
                    }
                }
            }
        }
        return files;
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("files")
    void examplesRunAndPrintWhatIsShown(Path file) throws IOException, SQLException {
        Database database = server.installedDatabase();
        try (database) {
            // The driver would pass on this machine's zone.
            database.execute("SET TimeZone = 'UTC'");
            for (Example example : examples(file)) {
                List<String> printed = run(database.session(), example);
                if (example.shown() != null) {
                    assertThat(unaligned(printed.stream()))
                            .as("the output of %s", example.place())
                            .containsExactlyElementsOf(unaligned(example.shown().lines()));
                }
            }
        } finally {
            dropWithRoles(database);
        }
    }

    private static void dropWithRoles(Database database) throws SQLException {
        try (Connection postgres = server.endpoint().connect()) {
            Queries.execute(postgres, "DROP DATABASE " + database.environment().get("PGDATABASE") + " WITH (FORCE)");
            for (String role : Queries.texts(
                    postgres, "SELECT oid::regrole FROM pg_roles WHERE rolname !~ '^pg_' AND rolname <> user")) {
                Queries.execute(postgres, "DROP ROLE " + role);
            }
        }
    }

    private static List<Example> examples(Path file) throws IOException {
        if (file.toString().endsWith(".sql")) {
            return List.of(new Example(file.toString(), Files.readString(file), null));
        }
        List<Example> examples = new ArrayList<>();
        if (file.toString().endsWith(".md")) {
            String page = Files.readString(file);
            for (Matcher block = BLOCK.matcher(page); block.find(); ) {
                long line = page.substring(0, block.start()).lines().count() + 1;
                examples.add(new Example(file + ":" + line, block.group(1), block.group(2)));
            }
        }
        return examples;
    }

    /** Sends one statement at a time, as psql does, and gives the last table that came back. */
    private static List<String> run(Connection connection, Example example) {
        List<String> printed = List.of();
        String current = "";
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            for (NativeQuery query : Parser.parseJdbcSql(example.sql(), true, false, true, false, false)) {
                current = query.nativeSql.strip();
                if (statement.execute(current)) {
                    printed = table(statement.getResultSet());
                }
            }
            return printed;
        } catch (SQLException failure) {
            throw new AssertionError(example.place() + ": " + Queries.message(failure) + "\n" + current, failure);
        }
    }

    private static List<String> table(ResultSet rows) throws SQLException {
        int width = rows.getMetaData().getColumnCount();
        StringJoiner heading = new StringJoiner("|");
        for (int i = 1; i <= width; i++) {
            heading.add(rows.getMetaData().getColumnLabel(i));
        }
        List<String> lines = new ArrayList<>(List.of(heading.toString()));
        while (rows.next()) {
            StringJoiner line = new StringJoiner("|");
            for (int i = 1; i <= width; i++) {
                line.add(Objects.toString(rows.getString(i), ""));
            }
            lines.add(line.toString());
        }
        return lines;
    }

    /** Drops psql's padding, the rule under the heading and the count of rows. */
    private static List<String> unaligned(Stream<String> lines) {
        return lines.map(line -> line.strip().replaceAll(" *\\| *", "|"))
                .filter(line -> !DECORATION.matcher(line).matches())
                .toList();
    }
}
