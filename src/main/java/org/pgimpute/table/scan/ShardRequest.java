package org.pgimpute.table.scan;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Wire;
import org.pgimpute.table.sql.Relation;

/**
 * What the coordinator of a cluster asks of each node.
 *
 * @param kind the simple name of the task's class
 * @param lookedUp what the task found in the coordinator's catalog
 * @param settings those of the caller that an expression may rest on
 * @param column the SQL of the column that the table is distributed by
 */
public record ShardRequest(
        String kind,
        JsonElement task,
        Relation table,
        List<JsonElement> lookedUp,
        Map<String, String> settings,
        int nodes,
        String column) {
    /** Changes with any task or partial, so that nodes of different releases refuse each other. */
    private static final int PROTOCOL = 1;

    String pack() {
        return Packed.of(out -> {
            out.writeInt(PROTOCOL);
            Wire.writeText(out, RecordWire.write(this).toString());
        });
    }

    static ShardRequest unpack(String text) {
        try (PartInput in = Packed.open(text)) {
            if (in.readInt() != PROTOCOL) {
                throw new Refusal(
                        "55000",
                        "this node has another release of pgimpute than its coordinator",
                        "Run pgimpute install on the coordinator.");
            }
            return RecordWire.read(JsonParser.parseString(Wire.requireText(in)), ShardRequest.class);
        } catch (IOException | IllegalArgumentException damaged) {
            throw Refusal.argument("this is no request of a coordinator", "impute._summarise is internal.");
        }
    }
}
