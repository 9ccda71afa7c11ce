package org.pgimpute.table.load;

import static java.util.Objects.requireNonNull;

import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Heap;
import org.pgimpute.base.LongArrayList;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.design.ReplicateColumns;
import org.pgimpute.linear.Predictors;
import org.pgimpute.linear.Terms;
import org.pgimpute.method.model.IncompleteColumn;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.Keys;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.scan.Session;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Relation;

/** The fields of a scan held in memory, in an order that does not depend on how the rows were stored. */
public final class LoadedRows {
    /** What fitting and estimating need for each row, beside the columns. */
    private static final int WORKING_BYTES = 160;

    private final DesignInputs design;
    private final @Nullable Keys keys;
    private final Map<ScanColumn, DoubleArrayList> loading = new LinkedHashMap<>();
    private final Map<ScanColumn, double[]> columns = new LinkedHashMap<>();
    private final LongArrayList keyValues = new LongArrayList();
    private final List<Batch> replicateBatches = new ArrayList<>();
    private long furtherBytes;
    private int rows;
    private int[] order = new int[0];

    /** With keys, rows are put in their order. */
    public LoadedRows(Scan scan, DesignInputs design, @Nullable Keys keys) {
        this.design = design;
        this.keys = keys;
        keep(design.weight);
        keep(design.hashedWeight());
        design.stages.forEach(stage -> Stream.of(stage.strata(), stage.units(), stage.fpc())
                .flatMap(Stream::ofNullable)
                .forEach(this::keep));
        Stream.ofNullable(design.imputation).forEach(this::keep);
        CalibratedWeights calibration = design.calibration;
        if (calibration != null) {
            keep(calibration.inputs.combinations);
            calibration.inputs.summed.forEach(this::keep);
        }
        scan.listen(this::accept);
    }

    public <F extends ScanColumn> F keep(F field) {
        loading.computeIfAbsent(field, _field -> new DoubleArrayList());
        return field;
    }

    public void keep(FillInputs fill) {
        fill.fallbacks.forEach(this::keep);
        Stream.of(fill.targets, fill.numeric, fill.factors, List.of(fill.cells), List.copyOf(fill.further.values()))
                .flatMap(List::stream)
                .forEach(this::keep);
        furtherBytes += 6L * fill.spec.imputations() * fill.targets.size();
    }

    private long bytesPerRow() {
        List<Column> replicates = design.design.replicates();
        return WORKING_BYTES
                + furtherBytes
                + 20L * loading.size()
                + (keys == null || keys.column.isWhole() ? 0 : 150)
                + replicates.size() * (replicates.stream().allMatch(Column::fitsInt) ? 4L : 8L);
    }

    /** Reads the rows, unless the heap is too small for them. */
    public void load(Session session, Relation relation, Scan scan) {
        double guess = session.sql()
                .row("SELECT reltuples FROM pg_class WHERE oid = ?::oid", relation.oid())
                .get("reltuples")
                .getAsDouble();
        if (!Heap.holds((long) (guess * bytesPerRow()))) {
            requireRoom(session.sql()
                    .asCaller(() -> session.sql().row("SELECT pg_catalog.count(*) AS n FROM " + scan.from("")))
                    .get("n")
                    .getAsLong());
        }
        scan.run();
        order = keys != null
                ? keys.order(keyValues.toLongArray())
                : IntStream.range(0, rows).toArray();
        loading.forEach((field, values) -> columns.put(field, Vectors.gather(values.elements(), order)));
        loading.clear();
    }

    /** For a bootstrap or a sketch of rows without a key: orders them by their values. Equal rows are interchangeable. */
    public void orderByContent() {
        long[] hashes = new long[rows];
        for (ScanColumn field : columns.keySet()) {
            double[] values = numbers(field);
            for (int i = 0; i < rows; i++) {
                hashes[i] = Hashes.mix(hashes[i], field.hashOf(values[i]));
            }
        }
        int[] byContent = IntStream.range(0, rows).toArray();
        LongArrays.radixSortIndirect(byContent, hashes, true);
        columns.replaceAll((_field, values) -> Vectors.gather(values, byContent));
        order = Vectors.gather(order, byContent);
    }

    private void requireRoom(long count) {
        Heap.require(count * bytesPerRow(), "holding " + count + " rows for this method or statistic");
    }

    private void accept(Batch batch) {
        requireRoom((long) rows + batch.rows());
        rows += batch.rows();
        loading.forEach((field, values) -> values.addAll(field.values, batch.rows()));
        for (int row = 0; keys != null && row < batch.rows(); row++) {
            keyValues.add(keys.value(row));
        }
        if (!design.design.replicates().isEmpty()) {
            replicateBatches.add(
                    new Batch(batch.rows(), new double[0], new String[0], batch.wholeReplicates(), batch.replicates()));
        }
    }

    public int rows() {
        return rows;
    }

    double[] weights() {
        return numbers(design.weight);
    }

    public double[] numbers(ScanColumn field) {
        return requireNonNull(columns.get(field));
    }

    public int[] codes(ScanColumn field) {
        return Arrays.stream(numbers(field)).mapToInt(code -> (int) code).toArray();
    }

    /** Numbers as they are, and categories as their codes; NaN for NULL. */
    public double[] values(ScanColumn field) {
        return field instanceof CategoryColumn codes
                ? Vectors.map(numbers(field), code -> codes.labels.get((int) code) == null ? Double.NaN : code)
                : numbers(field);
    }

    /** Each row's place among the levels; −1 if it is none of them. */
    public int[] levels(CategoryColumn field, List<String> levels) {
        return Vectors.gather(field.places(levels), codes(field));
    }

    /** Each row's group, numbered in the given order; −1 stays. */
    public int[] ranks(CrossClassification groups, int[] sorted) {
        int[] rank = new int[sorted.length];
        for (int k = 0; k < sorted.length; k++) {
            rank[sorted[k]] = k;
        }
        return Arrays.stream(codes(groups))
                .map(code -> code < 0 ? -1 : rank[code])
                .toArray();
    }

    public String key(int row) {
        return requireNonNull(keys).text(keyValues.getLong(order[row]));
    }

    /** As long[] if they are integers, and else as String[]. */
    public Object keys(int[] rows) {
        return requireNonNull(keys).column.isWhole()
                ? Arrays.stream(rows)
                        .mapToLong(row -> keyValues.getLong(order[row]))
                        .toArray()
                : Arrays.stream(rows).mapToObj(this::key).toArray(String[]::new);
    }

    public Predictors predictors(FillInputs fill, Terms terms) {
        return new Predictors(
                terms,
                rows,
                fill.numeric.stream().map(this::numbers).toArray(double[][]::new),
                IntStream.range(0, fill.factors.size())
                        .mapToObj(f -> levels(
                                fill.factors.get(f), terms.factors().get(f).levels()))
                        .toArray(int[][]::new));
    }

    /** The column to fill, given as {@code y}, split into cells in the order of {@link CrossClassification#sorted}. */
    public IncompleteColumn gaps(FillInputs fill, double[] y) {
        return gaps(fill, y, ranks(fill.cells, fill.cells.sorted()));
    }

    /** The same for some of the rows; the others have the cell −1. */
    IncompleteColumn gaps(FillInputs fill, double[] y, int[] cellOfRow) {
        int[] sorted = fill.cells.sorted();
        List<String> places = Arrays.stream(sorted)
                .mapToObj(cell -> fill.spec.cells().isEmpty() ? "" : "cell " + Refusal.quote(fill.cells.label(cell)))
                .toList();
        return IncompleteColumn.of(
                fill.spec.target(), y, predictors(fill, fill.terms()), numbers(design.weight), cellOfRow, places);
    }

    /** The replicate weights of these rows; null if the design has none. */
    @Nullable
    ReplicateColumns replicates(int[] chosen) {
        int replicates = design.design.replicates().size();
        return replicates == 0
                ? null
                : new LoadedReplicates(replicateBatches, replicates, Vectors.gather(order, chosen));
    }

    public SampleLoader design() {
        return new SampleLoader(this, design);
    }
}
