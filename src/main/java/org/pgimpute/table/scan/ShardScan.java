package org.pgimpute.table.scan;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Wire;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Sql;

/** A scan of a Citus table in which each node reads its own shards, and the coordinator merges what they have gathered. */
public final class ShardScan {
    private static final Set<String> CALLERS_SETTINGS = Set.of("search_path", "TimeZone", "DateStyle", "IntervalStyle");

    /** How a node's answer begins. Citus passes on only the message of an error, so a refusal comes back as data. */
    private enum Outcome {
        GATHERED,
        REFUSED,
        TOO_LARGE
    }

    private ShardScan() {}

    /** On the coordinator: one call on each node, which starts one JVM there. */
    static void ask(Scan scan, ScanTask<?> task) {
        Sql sql = scan.sql();
        Shards shards = Shards.of(sql, scan.relation());
        String request = new ShardRequest(
                        task.getClass().getSimpleName(),
                        RecordWire.write(task),
                        scan.relation(),
                        scan.lookedUp().stream().map(RecordWire::write).toList(),
                        sql.asCaller(() -> sql.current(CALLERS_SETTINGS)),
                        shards.nodes().size(),
                        shards.column())
                .pack();
        List<Options> answers = run(sql, shards.nodes(), request);
        if (!Shards.of(sql, scan.relation()).equals(shards)) {
            throw Refusal.changedMeanwhile(
                    "the placement of the shards of " + scan.relation().describe());
        }
        for (int k = 0; k < answers.size(); k++) {
            if (!answers.get(k).flag("success", false)) {
                throw failed(shards.nodes().get(k), answers.get(k).required("result"));
            }
        }
        answers.forEach(answer -> merge(scan, answer.required("result")));
    }

    private static List<Options> run(Sql sql, List<Shards.Node> nodes, String request) {
        List<JsonObject> calls = IntStream.range(0, nodes.size())
                .mapToObj(k -> Json.object(
                        "host",
                        nodes.get(k).host(),
                        "port",
                        nodes.get(k).port(),
                        "command",
                        "SELECT impute._summarise('" + request + "', " + k + ", "
                                + Sql.literal(Json.of(nodes.get(k).shards()).toString()) + ")"))
                .toList();
        List<Options> answers = sql.rows("""
                SELECT success, result
                FROM (SELECT array_agg(host) AS hosts, array_agg(port) AS ports, array_agg(command) AS commands
                      FROM json_to_recordset(?::json) AS call (host text, port int, command text)) calls,
                  master_run_on_worker(hosts, ports, commands, true) WITH ORDINALITY ORDER BY ordinality""", Json.of(calls).toString()).stream()
                .map(Options::new)
                .toList();
        if (answers.size() != nodes.size()) {
            throw new IllegalStateException("not every node has answered");
        }
        return answers;
    }

    /** Citus passes on no SQLSTATE, so an error of the query is told from a lost connection by how its message starts. */
    private static Refusal failed(Shards.Node node, String message) {
        boolean lacksJar = Stream.of(
                        "org.pgimpute.pljava", "impute._summarise", "schema sqlj", "schema impute", "schema \"impute\"")
                .anyMatch(message::contains);
        String cause = lacksJar
                ? "it lacks the jar of pgimpute, or the right to run it"
                : message.replaceFirst("^ERROR:\\s*", "").lines().findFirst().orElse("no answer");
        String reason = node.describe() + " did not summarise its shards (" + cause + ")";
        return message.startsWith("ERROR:") && !lacksJar
                ? new Refusal("38000", reason, "Mend that cause, in the call or on that node.")
                : new Refusal(
                        "08006",
                        reason,
                        "If it is down, start it and run the call again. If it is new, run pgimpute install on the coordinator.");
    }

    private static void merge(Scan scan, String answer) {
        try (PartInput in = Packed.open(answer)) {
            switch (Outcome.valueOf(in.readUTF())) {
                case REFUSED -> throw new Refusal(in.readUTF(), Wire.requireText(in), Wire.requireText(in));
                case TOO_LARGE -> throw new TooLarge();
                case GATHERED -> scan.mergePart(in);
            }
            if (in.read() >= 0) {
                throw new IOException("the answer goes on");
            }
        } catch (IOException unreadable) {
            throw new Refusal(
                    "55000",
                    "a Citus node has another build of pgimpute than its coordinator",
                    "Run pgimpute install on the coordinator.");
        }
    }

    /** On a node: reads the shards of a JSON list, with the rights of the caller. */
    public static String answer(
            Session session, List<Class<? extends ScanTask<?>>> tasks, String packed, int node, String shards) {
        ShardRequest request = ShardRequest.unpack(packed);
        Class<? extends ScanTask<?>> kind = tasks.stream()
                .filter(known -> known.getSimpleName().equals(request.kind()))
                .findFirst()
                .orElseThrow();
        Sql sql = session.sql();
        return sql.with(
                request.settings(),
                () -> sql.pinned(() -> {
                    try {
                        Scan scan = new Scan(session, request);
                        RecordWire.read(request.task(), kind).attach(scan);
                        List<JsonElement> names =
                                JsonParser.parseString(shards).getAsJsonArray().asList();
                        for (int k = 0; k < names.size(); k++) {
                            Relation shard = Relation.find(
                                    sql, request.table().schema(), names.get(k).getAsString());
                            if (shard == null) {
                                throw Refusal.changedMeanwhile("the placement of the shards of "
                                        + request.table().describe());
                            }
                            scan.readShard(shard, (long) k * request.nodes() + node);
                        }
                        return Packed.of(out -> {
                            out.writeUTF(Outcome.GATHERED.name());
                            scan.writePart(out);
                        });
                    } catch (TooLarge tooLarge) {
                        return Packed.of(out -> out.writeUTF(Outcome.TOO_LARGE.name()));
                    } catch (Refusal refused) {
                        return Packed.of(out -> {
                            out.writeUTF(Outcome.REFUSED.name());
                            out.writeUTF(refused.sqlState());
                            Wire.writeText(out, refused.reason());
                            Wire.writeText(out, refused.remedy());
                        });
                    }
                }));
    }
}
