package org.pgimpute.cli.install;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarInputStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.server.Queries;

/** The engine's classes, which PL/Java keeps in its own tables. */
final class ServerJar {
    private static final String STORED_ENTRIES = """
            SELECT entryname || ' ' || encode(sha256(entryimage), 'hex')
            FROM sqlj.jar_entry JOIN sqlj.jar_repository USING (jarid)
            WHERE jarname = 'pgimpute' AND entryname NOT LIKE 'META-INF/%'""";
    private static final String CLASS_PATH = """
            SELECT jarname FROM sqlj.classpath_entry JOIN sqlj.jar_repository USING (jarid)
            WHERE schemaname = 'impute' ORDER BY ordinal""";

    /** Equal on two servers if their jars are, and are on the class path of our schema. */
    static final String DIGEST =
            "SELECT coalesce((SELECT encode(sha256(convert_to(string_agg(entry, ' ' ORDER BY entry COLLATE \"C\"), 'UTF8')), 'hex') FROM ("
                    + STORED_ENTRIES + " UNION ALL (" + CLASS_PATH + ")) entries (entry)), '')";

    private final byte[] image;
    private final Set<String> entries = new HashSet<>();

    ServerJar(byte[] image) throws IOException {
        this.image = image;
        try (JarInputStream jar = new JarInputStream(new ByteArrayInputStream(image))) {
            for (JarEntry entry = jar.getNextJarEntry(); entry != null; entry = jar.getNextJarEntry()) {
                if (!entry.isDirectory() && !entry.getName().startsWith("META-INF/")) {
                    entries.add(entry.getName() + " " + DigestUtils.sha256Hex(jar));
                }
            }
        }
    }

    static ServerJar bundled() {
        try (InputStream jar = ServerJar.class.getResourceAsStream("/pgimpute-server.jar")) {
            if (jar == null) {
                throw new Refusal("58P01", "this build lacks pgimpute-server.jar", "Build it with mvn package.");
            }
            return new ServerJar(jar.readAllBytes());
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable);
        }
    }

    /** Compares every entry, since a restore can keep the jar's name and lose its content. */
    boolean isInPlace(Connection connection) throws SQLException {
        return Queries.texts(connection, CLASS_PATH).equals(List.of("pgimpute"))
                && entries.equals(new HashSet<>(Queries.texts(connection, STORED_ENTRIES)));
    }

    /** Returns whether anything had to change. */
    boolean put(Connection connection) throws SQLException {
        if (isInPlace(connection)) {
            return false;
        }
        String function = isStored(connection) ? "replace_jar" : "install_jar";
        Queries.texts(connection, "SELECT sqlj." + function + "(?::bytea, 'pgimpute', false)", (Object) image);
        Queries.execute(connection, "SELECT sqlj.set_classpath('impute', 'pgimpute')");
        return true;
    }

    /** Does the same as statements of PL/pgSQL, for a server that only takes commands. */
    List<String> statements() {
        String arguments = "(decode('" + Base64.getEncoder().encodeToString(image) + "', 'base64'), 'pgimpute', false)";
        return List.of(
                "DELETE FROM sqlj.jar_repository WHERE jarname = 'pgimpute'",
                "PERFORM sqlj.install_jar" + arguments,
                "PERFORM sqlj.set_classpath('impute', 'pgimpute')");
    }

    static void remove(Connection connection) throws SQLException {
        if (PlJava.isCreated(connection)
                && Queries.holds(connection, "has_schema_privilege('sqlj', 'USAGE')")
                && isStored(connection)) {
            // Deleting the row needs no JVM, so it also works where PL/Java no longer starts.
            Queries.execute(
                    connection,
                    Queries.holds(connection, "has_table_privilege('sqlj.jar_repository', 'DELETE')")
                            ? "DELETE FROM sqlj.jar_repository WHERE jarname = 'pgimpute'"
                            : "SELECT sqlj.remove_jar('pgimpute', false)");
        }
    }

    private static boolean isStored(Connection connection) throws SQLException {
        return Queries.holds(connection, "EXISTS (SELECT FROM sqlj.jar_repository WHERE jarname = 'pgimpute')");
    }
}
