package org.pgimpute.cli.install;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.server.Endpoint;
import org.pgimpute.cli.server.Queries;

/** Removes the schema and the jar, unless something of a user's would go with them. */
public final class Uninstaller {
    /** Tables that somebody put into the schema, views there of tables elsewhere, and whatever outside it depends on something inside. */
    private static final String IN_THE_WAY = """
            WITH RECURSIVE ours (classid, objid) AS (
                SELECT classid, objid FROM pg_depend
                WHERE refclassid = 'pg_namespace'::regclass AND refobjid = 'impute'::regnamespace
              UNION
                SELECT d.classid, d.objid FROM pg_depend d
                JOIN ours ON (d.refclassid, d.refobjid) = (ours.classid, ours.objid)
                WHERE d.deptype IN ('a', 'i'))
            SELECT regexp_replace(pg_describe_object(d.classid, d.objid, d.objsubid), '^rule _RETURN on ', '')
            FROM pg_depend d JOIN ours ON (d.refclassid, d.refobjid) = (ours.classid, ours.objid)
            WHERE d.classid <> 'pg_cast'::regclass AND (d.classid, d.objid) NOT IN (TABLE ours)
            UNION
            SELECT pg_describe_object('pg_class'::regclass, oid, 0) FROM pg_class
            WHERE relnamespace = 'impute'::regnamespace AND relkind IN ('r', 'p', 'm', 'f', 'S')
              AND relname <> 'flyway_schema_history'
            UNION
            SELECT pg_describe_object('pg_class'::regclass, v.oid, 0)
            FROM pg_class v JOIN pg_rewrite r ON r.ev_class = v.oid
            JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid AND d.refclassid = 'pg_class'::regclass
            JOIN pg_class t ON t.oid = d.refobjid
            WHERE v.relnamespace = 'impute'::regnamespace
              AND t.relnamespace NOT IN (v.relnamespace, 'pg_catalog'::regnamespace)
            ORDER BY 1""";

    private Uninstaller() {}

    /** Returns whether there was anything to remove. */
    public static boolean uninstall(Endpoint endpoint) throws SQLException {
        try (Connection connection = endpoint.connect()) {
            Schema schema = new Schema(connection);
            Optional<CitusWorkers> workers = CitusWorkers.of(connection);
            boolean hadFunctions = schema.hasFunctions();
            boolean removed = Installation.inTurn(connection, () -> {
                if (!schema.exists()) {
                    return false;
                }
                schema.requireChangeable();
                List<String> dependents = Queries.texts(connection, IN_THE_WAY);
                if (!dependents.isEmpty()) {
                    throw new Refusal(
                            "2BP01",
                            "these depend on pgimpute: " + String.join(", ", dependents),
                            "Drop, move or change them first; a stored summary can be kept as bytea.");
                }
                ServerJar.remove(connection);
                Queries.execute(connection, "DROP SCHEMA impute CASCADE");
                return true;
            });
            if (removed && hadFunctions && workers.isPresent()) {
                workers.get().removeJar();
            }
            return removed;
        }
    }
}
