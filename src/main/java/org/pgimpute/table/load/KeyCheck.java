package org.pgimpute.table.load;

import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Heap;
import org.pgimpute.base.LongMap;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.Keys;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Sql;

/**
 * Refuses a declared key that repeats. Rows that were loaded twice, or that a join has multiplied, would count as
 * independent ones. The scan keeps a bit for each key, or for its hash; only a doubt, or a full heap, costs a query.
 */
final class KeyCheck implements Partial {
    private final ScanColumn high;
    private final ScanColumn low;
    private final boolean onOneNode;
    private @Nullable LongMap words = new LongMap();

    private KeyCheck(Scan scan, Column key) {
        String number =
                key.isWhole() ? "(" + key.sql() + ")::bigint" : "pg_catalog.hashtextextended(" + key.label() + ", 0)";
        onOneNode = scan.keepsTogether(key);
        Column half = new Column(key.name(), "", "bigint", "int8", 'N');
        high = key.fitsInt()
                ? scan.add(ScanColumn.constant(0))
                : scan.number(half.withSql(number + " OPERATOR(pg_catalog.>>) 32"));
        low = scan.number(key.fitsInt() ? key : half.withSql(number + " OPERATOR(pg_catalog.&) 4294967295"));
    }

    static void watch(Scan scan, Column key) {
        KeyCheck check = new KeyCheck(scan, key);
        scan.gather(check::accept, check);
        scan.afterwards((sql, relation) -> {
            if (check.words == null) {
                requireUnique(sql, relation, key);
            }
        });
    }

    private void accept(Batch batch) {
        LongMap seen = words;
        long most = mostWords();
        for (int row = 0; seen != null && row < batch.rows(); row++) {
            if (!low.isNull(row)) {
                long value = ((long) high.values[row] << 32) + (long) low.values[row];
                long bit = 1L << (value & 63);
                if ((seen.addTo(value >> 6, bit) & bit) != 0 || seen.size() > most) {
                    words = null;
                    return;
                }
            }
        }
    }

    @Override
    public void write(DataOutput out) throws IOException {
        LongMap seen = words;
        out.writeInt(seen == null ? -1 : onOneNode ? 0 : seen.size());
        if (seen != null && !onOneNode) {
            for (long place : seen.keys()) {
                out.writeLong(place);
                out.writeLong(seen.getOrDefault(place, 0));
            }
        }
    }

    @Override
    public void merge(PartInput in) throws IOException {
        int count = in.readInt();
        boolean doubt = count < 0;
        LongMap seen = words;
        for (int k = 0; k < count; k++) {
            long place = in.readLong();
            long bits = in.readLong();
            doubt = doubt || seen == null || (seen.addTo(place, bits) & bits) != 0 || seen.size() > mostWords();
        }
        if (doubt) {
            words = null;
        }
    }

    private static long mostWords() {
        return Heap.size() / 512;
    }

    private static void requireUnique(Sql sql, Relation relation, Column key) {
        List<String> repeated = sql.asCaller(
                () -> sql.texts(
                        "SELECT k FROM (SELECT " + key.asKey() + " AS k FROM " + relation.sql()
                                + " s) s WHERE k IS NOT NULL GROUP BY k HAVING pg_catalog.count(*) OPERATOR(pg_catalog.>) 1 LIMIT 1"));
        if (!repeated.isEmpty()) {
            throw Keys.repeated(key, repeated.get(0));
        }
    }
}
