package org.pgimpute.table.scan;

import com.google.gson.JsonObject;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.LongMap;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Workers;
import org.pgimpute.design.InputChecks;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Sql;

/** One pass over a relation. Users of it ask for fields and add listeners, and then it runs. */
public final class Scan {
    /** Stands for NULL in an array of numbers, where PL/Java would read 0. No usable value is this large. */
    private static final double NULL = -1.2345678901234567e308;
    /** The first batches are handled in the calling thread, which loads the classes that a worker could not. */
    private static final int BATCHES_BEFORE_WORKER = 8;

    public final Notes notes = new Notes();
    private final Session session;
    private final Relation relation;
    private final List<String> numbers = new ArrayList<>();
    private final List<String> texts = new ArrayList<>();
    private final Map<String, ScanColumn> fields = new LinkedHashMap<>();
    private final List<Consumer<Batch>> listeners = new ArrayList<>();
    private final List<BiConsumer<Sql, Relation>> finalChecks = new ArrayList<>();
    private final List<UnaryOperator<Batch>> rewrites = new ArrayList<>();
    private String rows;
    private List<Column> replicates = List.of();
    private UnaryOperator<String> joins = _expressions -> "";
    /** Set while a batch is handled, so that after a refusal the batches in the queue are passed over. */
    private boolean failed;

    public Scan(Session session, Relation relation) {
        this.session = session;
        this.relation = relation;
        rows = relation.sql();
    }

    private static int place(List<String> expressions, String expression) {
        if (!expressions.contains(expression)) {
            expressions.add(expression);
        }
        return expressions.indexOf(expression);
    }

    private int numberPlace(String expression) {
        return place(numbers, "coalesce(" + expression + ", '" + NULL + "')");
    }

    /** A column as numbers, with NaN for NULL. A real NaN or infinity is refused. */
    public ScanColumn number(Column column) {
        int place = numberPlace(column.number());
        return fields.computeIfAbsent("number " + place, _key -> new ScanColumn() {
            @Override
            double read(Batch batch, int row) {
                double value = batch.numbers()[row * numbers.size() + place];
                return InputChecks.usable(value)
                        ? value
                        : value == NULL ? Double.NaN : InputChecks.finite(value, column.describe());
            }
        });
    }

    /** A boolean column as 1, 0 or NaN; always 1 if there is none. */
    public ScanColumn condition(@Nullable Column column) {
        return column == null ? add(ScanColumn.constant(1)) : number(column);
    }

    /** A column as categories. Small integers travel as numbers, which is quicker than as text. */
    public CategoryColumn codes(Column column) {
        String key = "codes " + column.name() + " " + column.sql();
        if (fields.get(key) instanceof CategoryColumn known) {
            return known;
        }
        int place = column.fitsInt() ? numberPlace(column.number()) : place(texts, column.label());
        LongMap met = new LongMap();
        CategoryColumn codes = new CategoryColumn(column) {
            @Override
            double read(Batch batch, int row) {
                if (!column.fitsInt()) {
                    return codeOf(batch.labels()[row * texts.size() + place]);
                }
                long value = (long) batch.numbers()[row * numbers.size() + place];
                int code = (int) met.getOrDefault(value, -1);
                if (code < 0) {
                    code = codeOf(
                            value == Long.MIN_VALUE
                                    ? null
                                    : column.isBoolean() ? Boolean.toString(value == 1) : Long.toString(value));
                    met.put(value, code);
                }
                return code;
            }
        };
        fields.put(key, codes);
        return codes;
    }

    public CrossClassification groups(List<Column> columns, @Nullable ScanColumn counted) {
        return add(new CrossClassification(columns.stream().map(this::codes).toList(), counted));
    }

    public <F extends ScanColumn> F add(F field) {
        fields.put("derived " + fields.size(), field);
        return field;
    }

    /** Sets what gives the relation's rows in FROM, such as a function. */
    public void readFrom(String item) {
        rows = item;
    }

    public void readReplicates(List<Column> columns) {
        replicates = columns;
    }

    /** Sets what gives the joins that the SQL of all columns needs. */
    public void join(UnaryOperator<String> needed) {
        joins = needed;
    }

    public void listen(Consumer<Batch> listener) {
        listeners.add(listener);
    }

    /** Adds a change of each batch, after its columns are loaded and before the listeners see it. */
    public void rewrite(UnaryOperator<Batch> change) {
        rewrites.add(change);
    }

    /** What follows FROM in a query of these expressions. */
    public String from(String expressions) {
        return rows + " s" + joins.apply(expressions);
    }

    public Relation relation() {
        return relation;
    }

    public Sql sql() {
        return session.sql();
    }

    /** Adds a check that runs in the calling thread once all rows are read, and so may query the relation. */
    public void afterwards(BiConsumer<Sql, Relation> check) {
        finalChecks.add(check);
    }

    /** Reads the rows. A second thread computes on each batch while the next is being read. */
    public void run() {
        ScanQuery query = query();
        Deque<Future<Batch>> pending = new ArrayDeque<>();
        int[] handed = {0};
        boolean oneCore = Runtime.getRuntime().availableProcessors() == 1;
        try (Workers worker = new Workers(1)) {
            session.read(query, batch -> {
                if (++handed[0] <= BATCHES_BEFORE_WORKER || oneCore) {
                    handle(batch, query);
                    return;
                }
                pending.add(worker.submit(() -> handle(batch, query)));
                while (pending.size() > 16
                        || (!pending.isEmpty() && pending.getFirst().isDone())) {
                    Workers.await(pending.removeFirst());
                }
            });
            pending.forEach(Workers::await);
        }
        finalChecks.forEach(check -> check.accept(session.sql(), relation));
    }

    private Batch handle(Batch batch, ScanQuery query) {
        if (failed) {
            return batch;
        }
        failed = true;
        for (int place = 0; place < batch.rows() * replicates.size() && !query.wholeReplicates(); place++) {
            if (!InputChecks.usable(batch.replicates()[place])) {
                InputChecks.finite(
                        batch.replicates()[place],
                        "replicate weight "
                                + Refusal.quote(query.replicateNames().get(place % replicates.size())));
            }
        }
        fields.values().forEach(field -> field.load(batch));
        Batch rewritten = batch;
        for (UnaryOperator<Batch> change : rewrites) {
            rewritten = change.apply(rewritten);
        }
        for (Consumer<Batch> listener : listeners) {
            listener.accept(rewritten);
        }
        failed = false;
        return batch;
    }

    private ScanQuery query() {
        Storage storage = Storage.of(session.sql(), relation.oid());
        if (storage.foreign()) {
            notes.add(
                    NoteCode.ROWS_MOVED,
                    "The rows of a foreign table were moved to this server; to move only summaries, roll up a summary from each shard");
        }
        if (numbers.isEmpty()) {
            numbers.add("0::" + Column.FLOAT8);
        }
        boolean whole = replicates.stream().allMatch(Column::fitsInt);
        int pagesPerBatch = Math.max(
                1,
                (replicates.isEmpty() ? 64 : 32)
                        / storage.tables());
        String joined = joins.apply(String.join(" ", numbers) + String.join(" ", texts));
        // A function has no pages, and a join would build its hash anew for each range of them.
        boolean byPages =
                storage.heaps() && rows.equals(relation.sql()) && !joined.contains(" LEFT JOIN ");
        return new ScanQuery(
                rows,
                joined,
                numbers,
                texts,
                replicates.stream()
                        .map(column -> whole ? "(" + column.sql() + ")::int" : column.number())
                        .toList(),
                replicates.stream().map(Column::name).toList(),
                whole,
                byPages ? storage.pages() : -1, pagesPerBatch, // A policy may hold a subquery that only the leader of a parallel plan may run.
 byPages && storage.isLarge() && !relation.rowSecurity());
    }
}
