package org.pgimpute.cli.install;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.server.Queries;

/** Who may use pgimpute. USAGE on the schema {@code impute} is the only record of that. */
final class Grants {
    private static final String USERS = """
            SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
            FROM pg_namespace, aclexplode(nspacl)
            WHERE nspname = 'impute' AND privilege_type = 'USAGE' AND grantee <> nspowner ORDER BY 1""";
    private static final String TRUSTED_JAVA_LANGUAGES = """
            SELECT quote_ident(lanname) FROM pg_language JOIN pg_proc p ON p.oid = lanplcallfoid
            WHERE lanpltrusted AND pronamespace = 'sqlj'::regnamespace""";

    private static final String CLOSED_VIEWS = """
            SELECT oid::regclass FROM pg_class
            WHERE relnamespace = 'impute'::regnamespace AND NOT has_table_privilege('public', oid, 'SELECT')
              AND relkind = 'v' AND 'impute.' || relname = ANY (?)""";
    private static final Pattern OPENING = Pattern.compile("(?m)^GRANT SELECT ON ([\\w.,\\s]+?)\\s+TO PUBLIC;");

    private Grants() {}

    static void requireRoles(Connection connection, List<String> roles) throws SQLException {
        for (String role : roles) {
            if (!Queries.holds(connection, "EXISTS (SELECT FROM pg_roles WHERE rolname::text = ?)", role)) {
                throw new Refusal(
                        "42704",
                        "there is no role " + Refusal.quote(role),
                        "Check its spelling and letter case, or create it first.");
            }
        }
    }

    /** The roles that may use pgimpute, quoted for SQL. */
    static List<String> users(Connection connection) throws SQLException {
        return Queries.texts(connection, USERS);
    }

    static void add(Connection connection, List<String> roles) throws SQLException {
        // A restore without privileges loses these.
        for (String view : Queries.texts(connection, CLOSED_VIEWS, (Object) openViews(connection))) {
            Queries.execute(connection, "GRANT SELECT ON " + view + " TO PUBLIC");
        }
        for (String role : roles) {
            Queries.execute(connection, "GRANT USAGE ON SCHEMA impute TO " + Queries.identifier(connection, role));
        }
    }

    /** The views that the migrations open to all. Any other in the schema may be somebody's own, and stays as it is. */
    private static String[] openViews(Connection connection) throws SQLException {
        List<String> views = new ArrayList<>();
        for (String script : Queries.texts(connection, "SELECT script FROM impute.flyway_schema_history")) {
            try (InputStream text = Grants.class.getResourceAsStream("/org/pgimpute/migrations/catalog/" + script)) {
                if (text != null) {
                    OPENING.matcher(new String(text.readAllBytes(), UTF_8))
                            .results()
                            .forEach(
                                    grant -> views.addAll(List.of(grant.group(1).split(",\\s*", -1))));
                }
            } catch (IOException unreadable) {
                throw new UncheckedIOException(unreadable);
            }
        }
        return views.toArray(String[]::new);
    }

    /** Calling a Java function takes USAGE on sqlj, which would otherwise also let a role load code of its own. */
    static void extendToJava(Connection connection) throws SQLException {
        List<String> statements = statementsForJava(connection);
        if (statements.isEmpty()) {
            return;
        }
        if (!Queries.holds(
                connection, "(SELECT pg_has_role(nspowner, 'USAGE') FROM pg_namespace WHERE nspname = 'sqlj')")) {
            throw new Refusal(
                    "42501", "this role may not grant the use of PL/Java", "Run pgimpute install as a superuser.");
        }
        for (String statement : statements) {
            Queries.execute(connection, statement);
        }
    }

    /** None while only the owner may use pgimpute. */
    static List<String> statementsForJava(Connection connection) throws SQLException {
        List<String> users = users(connection);
        if (users.isEmpty()) {
            return List.of();
        }
        List<String> statements =
                new ArrayList<>(List.of("REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA sqlj FROM PUBLIC"));
        for (String language : Queries.texts(connection, TRUSTED_JAVA_LANGUAGES)) {
            statements.add("REVOKE USAGE ON LANGUAGE " + language + " FROM PUBLIC");
        }
        statements.add("GRANT USAGE ON SCHEMA sqlj TO " + String.join(", ", users));
        return statements;
    }
}
