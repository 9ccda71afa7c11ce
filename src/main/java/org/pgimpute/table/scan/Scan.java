package org.pgimpute.table.scan;

import com.google.gson.JsonParser;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.LongMap;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Wire;
import org.pgimpute.design.InputChecks;
import org.pgimpute.table.sql.Citus;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Names;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Sql;

/** One pass over a relation. Users of it ask for fields and add listeners, and then it runs. */
public final class Scan {
    /** Stands for NULL in an array of numbers, where PL/Java would read 0. No usable value is this large. */
    private static final double NULL = -1.2345678901234567e308;

    public final Notes notes = new Notes();
    private final Session session;
    private final Relation relation;
    private final List<String> numbers = new ArrayList<>();
    private final List<String> texts = new ArrayList<>();
    private final Map<String, ScanColumn> fields = new LinkedHashMap<>();
    private final List<Consumer<Batch>> listeners = new ArrayList<>();
    private final List<BiConsumer<Sql, Relation>> finalChecks = new ArrayList<>();
    private final List<UnaryOperator<Batch>> rewrites = new ArrayList<>();
    private final BatchRelay relay = new BatchRelay(this::handle);
    private String rows;
    private List<Column> replicates = List.of();
    private UnaryOperator<String> joins = _expressions -> "";

    /** What the coordinator has asked, if this is a node's part of a cluster's scan. */
    private final @Nullable ShardRequest request;

    private final List<Partial> partials = new ArrayList<>();
    private final List<Object> lookedUp = new ArrayList<>();
    private boolean needsRows;
    private long shardNumber;
    private long rowsBefore;

    public Scan(Session session, Relation relation) {
        this(session, relation, null);
    }

    Scan(Session session, ShardRequest request) {
        this(session, request.table(), request);
    }

    private Scan(Session session, Relation relation, @Nullable ShardRequest request) {
        this.request = request;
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

    /** Adds a listener that must see all rows, wherever they are kept. */
    public void listen(Consumer<Batch> listener) {
        listeners.add(listener);
        needsRows = true;
    }

    /** Adds a listener that only refuses or adds notes, and so can run wherever the rows are. */
    public void check(Consumer<Batch> listener) {
        listeners.add(listener);
    }

    /** Adds a listener that can run wherever the rows are, and what it gathers there. */
    public void gather(Consumer<Batch> listener, Partial gathered) {
        listeners.add(listener);
        partials.add(gathered);
    }

    /** A public record from the catalog. The nodes of a cluster get the one that the coordinator has found. */
    public <T> T lookUp(Class<T> type, Function<Sql, T> query) {
        T found = request == null
                ? query.apply(sql())
                : RecordWire.read(request.lookedUp().get(lookedUp.size()), type);
        lookedUp.add(found);
        return found;
    }

    List<Object> lookedUp() {
        return lookedUp;
    }

    /** How many nodes share the rows; 1 on a single server and on the coordinator. */
    public int nodes() {
        return request == null ? 1 : request.nodes();
    }

    /** On a node, whether rows that agree on this key are sure to be in one shard. */
    public boolean keepsTogether(Column key) {
        return request != null && key.sql().contains(request.column());
    }

    /** A number for a row of the current batch that no other row has, in whichever order the batches come. */
    public long rowNumber(Batch batch, int row) {
        return (shardNumber << 52) + (batch.page() < 0 ? rowsBefore : batch.page() << 20) + row;
    }

    /** Adds a change of each batch, after its columns are loaded and before the listeners see it. */
    public void rewrite(UnaryOperator<Batch> change) {
        rewrites.add(change);
    }

    /** What follows FROM in a query of these expressions. */
    public String from(String expressions) {
        String joined = joins.apply(expressions);
        return (readsModels(expressions) && isDistributed()
                        ? Citus.pulled(sql(), relation, expressions + joined)
                        : rows + " s")
                + joined;
    }

    /** Only the coordinator of a cluster has the tables of models. */
    private boolean readsModels(String expressions) {
        return Names.areAmong(expressions + joins.apply(expressions));
    }

    private boolean isDistributed() {
        return rows.equals(relation.sql()) && Citus.holds(sql(), relation);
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

    /** Reads the rows. */
    public void run() {
        readHere(isDistributed() ? "this method, statistic or design needs them" : "");
        finish();
    }

    /** Attaches a task and reads the rows. Those of a Citus table are summarised on its nodes, if that can be done. */
    public <T> T run(ScanTask<T> task) {
        T result = task.attach(this);
        if (needsRows || readsModels(expressions())) {
            run();
            return result;
        }
        boolean distributed = isDistributed();
        String obstacle = distributed ? Shards.obstacle(sql(), relation, expressions()) : "";
        if (distributed && obstacle.isEmpty()) {
            ShardScan.ask(this, task);
        } else {
            readHere(obstacle);
        }
        finish();
        return result;
    }

    private void finish() {
        finalChecks.forEach(check -> check.accept(sql(), relation));
    }

    /** {@code whyPulled} is empty unless the rows must come from the nodes of a cluster. */
    private void readHere(String whyPulled) {
        Storage storage = Storage.of(sql(), relation.oid());
        String joined = joins.apply(expressions());
        if (!whyPulled.isEmpty()) {
            notes.add(
                    NoteCode.ROWS_MOVED,
                    "The columns in use were moved from the Citus workers to the coordinator, as " + whyPulled);
            relay.run(session, query(Citus.pulled(sql(), relation, expressions() + joined) + joined, null));
            return;
        }
        if (storage.foreign()) {
            notes.add(
                    NoteCode.ROWS_MOVED,
                    "The rows of a foreign table were moved to this server; to move only summaries, roll up a summary from each shard");
        }
        // A function has no pages, and a join would build its hash anew for each range of them.
        boolean byPages = storage.heaps() && rows.equals(relation.sql()) && !joined.contains(" LEFT JOIN ");
        relay.run(session, query(rows + " s" + joined, byPages ? storage : null));
    }

    void readShard(Relation shard, long number) {
        shardNumber = number;
        Storage storage = Storage.of(sql(), shard.oid());
        relay.run(session, query(shard.sql() + " s", storage.heaps() ? storage : null));
    }

    void writePart(DataOutput out) throws IOException {
        handle(Batch.EMPTY);
        Wire.writeText(out, RecordWire.write(notes).toString());
        for (ScanColumn field : fields.values()) {
            field.writeCategories(out);
        }
        for (Partial partial : partials) {
            partial.write(out);
        }
    }

    /** An empty batch lets the listeners make room for new categories, and check their limits. */
    void mergePart(PartInput in) throws IOException {
        notes.addAll(RecordWire.read(JsonParser.parseString(Wire.requireText(in)), Notes.class));
        for (ScanColumn field : fields.values()) {
            in.learn(field);
        }
        handle(Batch.EMPTY);
        for (Partial partial : partials) {
            partial.merge(in);
        }
        handle(Batch.EMPTY);
    }

    private void handle(Batch batch) {
        for (int place = 0; place < batch.rows() * replicates.size() && batch.replicates().length > 0; place++) {
            if (!InputChecks.usable(batch.replicates()[place])) {
                InputChecks.finite(
                        batch.replicates()[place],
                        "replicate weight "
                                + Refusal.quote(replicates
                                        .get(place % replicates.size())
                                        .name()));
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
        rowsBefore += batch.rows();
    }

    private String expressions() {
        return Stream.of(numbers.stream(), texts.stream(), replicates.stream().map(Column::sql))
                .flatMap(some -> some)
                .collect(Collectors.joining(" "));
    }

    /** {@code pages} is null for rows that cannot be read by ranges of them. */
    private ScanQuery query(String from, @Nullable Storage pages) {
        if (numbers.isEmpty()) {
            numbers.add("0::" + Column.FLOAT8);
        }
        boolean whole = replicates.stream().allMatch(Column::fitsInt);
        return new ScanQuery(
                relation.sql(),
                from,
                numbers,
                texts,
                replicates.stream()
                        .map(column -> whole ? "(" + column.sql() + ")::int" : column.number())
                        .toList(),
                replicates.stream().map(Column::name).toList(),
                whole,
                pages == null ? -1 : pages.pages(),
                pages == null ? 1 : Math.max(1, (replicates.isEmpty() ? 64 : 32) / pages.tables()),
                // A policy may hold a subquery that only the leader of a parallel plan may run.
                pages != null && pages.isLarge() && !relation.rowSecurity());
    }
}
