package org.pgimpute.table.scan;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Sql;

/**
 * Where Citus keeps the rows of a table.
 *
 * @param column the SQL of the column that it is distributed by; empty if it has one shard
 */
record Shards(List<Node> nodes, String column) {
    /** A server, and the names of the shards that it is to read. */
    record Node(String host, int port, List<String> shards) {
        String describe() {
            return "the Citus node " + host + ":" + port;
        }
    }

    /**
     * The nodes are asked over new connections, which would not see what this transaction has written, and could wait for
     * its locks. A catalog without PL/Java has no function to ask.
     */
    private static final String OBSTACLE = """
            SELECT CASE
              WHEN NOT EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = ?::oid) THEN 'the source is a view'
              WHEN to_regprocedure('impute._summarise(text, int, text)') IS NULL THEN 'the cluster does not have PL/Java'
              WHEN EXISTS (SELECT FROM pg_locks JOIN pg_dist_partition ON logicalrelid = relation
                WHERE pid = pg_backend_pid() AND mode NOT IN ('AccessShareLock', 'RowShareLock'))
                THEN 'this transaction has changed a distributed table'
              ELSE '' END""";

    /** One copy of each shard. */
    private static final String PLACES = """
            SELECT DISTINCT ON (s.shardid) nodename AS host, nodeport AS port,
              (SELECT name[cardinality(name)] FROM parse_ident(shard_name(logicalrelid, s.shardid)) name) AS shard
            FROM pg_dist_shard s LEFT JOIN (pg_dist_placement p JOIN pg_dist_node n USING (groupid))
              ON p.shardid = s.shardid AND isactive AND nodecluster = current_setting('citus.cluster_name')
                AND (noderole = 'secondary') = (current_setting('citus.use_secondary_nodes') = 'always') AND noderole <> 'unavailable'
            WHERE logicalrelid = ?::oid ORDER BY s.shardid, groupid, nodeid""";

    private static final Pattern CALL = Pattern.compile("([^\\s\"().,]+)\"?\\s*\\(");

    /** Such a function may read a setting or a table that only the caller's session has. */
    private static final String READS_SESSION = """
            EXISTS (SELECT FROM pg_proc WHERE provolatile <> 'i' AND proname IN (SELECT lower(n)::name FROM jsonb_array_elements_text(?::jsonb) n
                UNION SELECT n::name FROM jsonb_array_elements_text(?::jsonb) n)
              AND (pronamespace <> 'pg_catalog'::regnamespace OR proname = 'current_setting'))""";

    /** Why the nodes cannot summarise these expressions of a relation of Citus; empty if they can. */
    static String obstacle(Sql sql, Relation relation, String expressions) {
        if (relation.rowSecurity()) {
            return "the source has row-level security";
        }
        String called = Json.of(CALL.matcher(expressions)
                        .results()
                        .map(call -> call.group(1))
                        .distinct()
                        .toList())
                .toString();
        return sql.holds(READS_SESSION, called, called)
                ? "the condition calls a function that is not immutable"
                : sql.texts(OBSTACLE, relation.oid()).get(0);
    }

    static Shards of(Sql sql, Relation table) {
        // The lock keeps the table from being dropped, emptied or distributed anew.
        sql.rows("SELECT FROM " + table.sql() + " WHERE false");
        Map<String, Node> nodes = new TreeMap<>();
        for (JsonObject row : sql.rows(PLACES, table.oid())) {
            Options place = new Options(row);
            if (!place.has("host")) {
                throw new Refusal(
                        "08006",
                        "no active Citus node has the shard " + Refusal.quote(place.text("shard")),
                        "Activate its node with citus_activate_node.");
            }
            Node node = new Node(place.required("host"), place.count("port", 0, 0), new ArrayList<>());
            nodes.computeIfAbsent(node.describe(), _name -> node).shards().add(place.required("shard"));
        }
        List<String> column = sql.texts(
                "SELECT column_to_column_name(logicalrelid, partkey) FROM pg_dist_partition WHERE logicalrelid = ?::oid AND partkey IS NOT NULL",
                table.oid());
        return new Shards(List.copyOf(nodes.values()), column.isEmpty() ? "" : "s." + Sql.name(column.get(0)));
    }
}
