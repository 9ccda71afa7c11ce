package org.pgimpute.table.load;

import static java.util.Objects.requireNonNull;

import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Json;
import org.pgimpute.base.Limit;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.linear.Terms;
import org.pgimpute.table.catalog.FillRules;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.StepSql;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.Keys;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Source;

/**
 * A fill's columns in a scan. It checks them, and sums a hash of each row that the stored model rests on: an
 * order-free fingerprint, which tells later whether the model still fits.
 */
public final class FillInputs implements Partial {
    public final FillSpec spec;
    public final List<ScanColumn> targets;
    public final ScanColumn subset;
    public final List<ScanColumn> numeric = new ArrayList<>();
    public final List<CategoryColumn> factors = new ArrayList<>();
    public final CrossClassification cells;
    public final List<FillInputs> fallbacks;

    /** The columns that the options name as bounds, filters or the flag, by name; a constant bound is not among them. */
    final Map<String, ScanColumn> further = new TreeMap<>();
    /** Whether each row of the batch is in the subset and has all its predictors. */
    public boolean[] usable = new boolean[0];

    private final DesignInputs design;
    private final @Nullable Keys keys;
    private final List<Column> columns = new ArrayList<>();
    private final ScanColumn[] predictors;
    private final long[] nulls;
    private final List<BitSet> levels = new ArrayList<>();
    private final BitSet cellsWithRespondents = new BitSet();
    private final BitSet cellsWithGaps = new BitSet();
    private final @Nullable ReplicateHash replicateHash;
    private long fingerprint;
    private long replicateFingerprint;
    private long undecided;

    /** The replicate weights enter a fingerprint of their own if {@code hashReplicates} is set. */
    public FillInputs(Scan scan, Source source, DesignInputs design, FillSpec spec, boolean hashReplicates) {
        this(scan, source, design, spec, hashReplicates, null);
    }

    /** A fallback shares the targets and the key of its fill. */
    private FillInputs(
            Scan scan,
            Source source,
            DesignInputs design,
            FillSpec spec,
            boolean hashReplicates,
            @Nullable FillInputs fill) {
        this.spec = spec;
        this.design = design;
        FillRules rules = spec.rules();
        targets = fill != null
                ? fill.targets
                : source.columns(spec.targets()).stream()
                        .map(column -> rules.flag() == null
                                ? column
                                : column.withSql("(CASE WHEN NOT (" + new StepSql(spec, source).marked() + ") THEN "
                                        + column.sql() + " END)"))
                        .map(column -> column.readsAsNumber() ? scan.number(column) : scan.codes(column))
                        .toList();
        Stream.of(rules.boundColumns(), rules.subsets().values().stream(), Stream.ofNullable(rules.flag()))
                .flatMap(names -> names)
                .filter(name -> !spec.targets().contains(name))
                .forEach(name -> further.put(name, scan.number(source.column(name))));
        subset = scan.condition(source.subset(spec.subset()));
        List<Column> all = source.columns(spec.modelColumns());
        all.stream().filter(column -> !spec.isCategorical(column)).forEach(columns::add);
        columns.forEach(column -> numeric.add(scan.number(column)));
        all.stream().filter(spec::isCategorical).forEach(column -> {
            columns.add(column);
            factors.add(scan.codes(column));
            levels.add(new BitSet());
        });
        predictors = Stream.concat(numeric.stream(), factors.stream()).toArray(ScanColumn[]::new);
        nulls = new long[predictors.length];
        cells = scan.groups(source.columns(spec.cells()), subset);
        keys = fill != null ? fill.keys : spec.storesRows() ? new Keys(scan, source.key(spec.key())) : null;
        int replicates = design.design.replicates().size();
        replicateHash =
                hashReplicates && replicates > 0 && design.calibration == null ? new ReplicateHash(replicates) : null;
        scan.gather(this::accept, this);
        fallbacks = spec.models().stream()
                .skip(1)
                .map(model -> new FillInputs(scan, source, design, model, false, this))
                .toList();
    }

    /** Those of the fill's own model, then those of its fallbacks. */
    public List<FillInputs> models() {
        return Stream.concat(Stream.of(this), fallbacks.stream()).toList();
    }

    private void requireBinaryFlag(String name, int rows) {
        double[] flags = requireNonNull(further.get(name)).values;
        for (int row = 0; row < rows; row++) {
            if (subset.values[row] == 1 && flags[row] != 0 && flags[row] != 1 && !Double.isNaN(flags[row])) {
                throw Refusal.data(
                        "flag " + Refusal.quote(name) + " has the value " + Json.brief(flags[row]),
                        "Recode it to 1 where the value was filled and else 0, or leave such rows out with subset.");
            }
        }
    }

    private void accept(Batch batch) {
        Limit.CELLS.check(
                cells.count(),
                spec.cells().isEmpty() ? "" : "columns " + Refusal.quote(String.join(", ", spec.cells())));
        usable = new boolean[batch.rows()];
        long[] hashes = new long[batch.rows()];
        for (int row = 0; row < usable.length; row++) {
            usable[row] = subset.values[row] == 1;
            undecided += Double.isNaN(subset.values[row]) ? 1 : 0;
            hashes[row] = keys == null ? 0 : Hashes.mix(0, keys.hash(row));
        }
        targets.forEach(target -> mixIn(target, hashes));
        mixIn(design.hashedWeight(), hashes);
        for (int j = 0; j < predictors.length; j++) {
            mixIn(predictors[j], hashes);
            countNulls(j);
        }
        IntStream.range(0, factors.size()).forEach(this::learnLevels);
        Stream.ofNullable(spec.rules().flag()).forEach(flag -> requireBinaryFlag(flag, batch.rows()));
        if (keys != null) {
            further.values().forEach(column -> mixIn(column, hashes));
        }
        for (int row = 0; row < usable.length; row++) {
            boolean inside = subset.values[row] == 1;
            boolean respondent = inside && !targets.get(0).isNull(row);
            if (inside) {
                (respondent ? cellsWithRespondents : cellsWithGaps).set(cells.code(row));
            }
            if (respondent || keys != null) {
                long hash = inside ? Hashes.mix(hashes[row], cells.hash(row)) : hashes[row];
                fingerprint += hash;
                replicateFingerprint += replicateHash == null ? 0 : Hashes.mix(hash, replicateHash.of(batch, row));
            }
        }
    }

    private void mixIn(ScanColumn field, long[] hashes) {
        for (int row = 0; row < hashes.length; row++) {
            if (subset.values[row] == 1) {
                hashes[row] = Hashes.mix(hashes[row], field.hash(row));
            }
        }
    }

    private void countNulls(int predictor) {
        for (int row = 0; row < usable.length; row++) {
            if (subset.values[row] == 1 && predictors[predictor].isNull(row)) {
                nulls[predictor]++;
                usable[row] = false;
            }
        }
    }

    private void learnLevels(int factor) {
        BitSet seen = levels.get(factor);
        CategoryColumn field = factors.get(factor);
        for (int row = 0; row < usable.length; row++) {
            if (usable[row]) {
                seen.set(field.code(row));
            }
        }
        try {
            Limit.PREDICTORS.check(seen.cardinality() - 1L, "a model with the levels of " + field.column.describe());
        } catch (Refusal tooMany) {
            throw tooMany.advising(field.column.categoryAdvice());
        }
    }

    @Override
    public void write(DataOutput out) throws IOException {
        out.writeLong(fingerprint);
        out.writeLong(replicateFingerprint);
        out.writeLong(undecided);
        for (long count : nulls) {
            out.writeLong(count);
        }
        for (BitSet seen : levels) {
            Partial.writeCodes(out, seen);
        }
        Partial.writeCodes(out, cellsWithRespondents);
        Partial.writeCodes(out, cellsWithGaps);
    }

    @Override
    public void merge(PartInput in) throws IOException {
        fingerprint += in.readLong();
        replicateFingerprint += in.readLong();
        undecided += in.readLong();
        for (int j = 0; j < nulls.length; j++) {
            nulls[j] += in.readLong();
        }
        for (int f = 0; f < factors.size(); f++) {
            in.mergeCodes(factors.get(f), levels.get(f));
        }
        in.mergeCodes(cells, cellsWithRespondents);
        in.mergeCodes(cells, cellsWithGaps);
    }

    /** After the scan: refuses predictors that have gaps of their own. */
    public void requireComplete() {
        for (int j = 0; j < nulls.length && fallbacks.isEmpty(); j++) {
            if (nulls[j] > 0) {
                throw Refusal.nullValue(
                        "predictor " + Refusal.quote(columns.get(j).name()) + " is NULL in " + nulls[j] + " rows",
                        "Fill it first and name the imputed view as the source, give a fallback without it, leave those rows out with subset, or fill both columns with impute.fill_chained.");
            }
        }
    }

    /** The cells and the subset that are NULL in some row. */
    public List<String> inputsWithGaps() {
        return Stream.concat(
                        cells.columns.stream().filter(CategoryColumn::hasNull).map(cell -> cell.column.name()),
                        Stream.ofNullable(undecided > 0 ? spec.subset() : null))
                .toList();
    }

    public Notes notes() {
        Notes notes = new Notes();
        if (undecided > 0) {
            notes.add(
                    NoteCode.SUBSET_NULL,
                    "The fill's subset is NULL in " + undecided + " rows, which count as outside it");
        }
        return notes;
    }

    /** The model's terms, with the levels that the scan met. */
    public Terms terms() {
        return terms(IntStream.range(0, factors.size())
                .mapToObj(f -> levels.get(f).stream()
                        .mapToObj(code -> requireNonNull(factors.get(f).labels.get(code)))
                        .sorted(factors.get(f).column.order())
                        .toList())
                .toList());
    }

    public Terms terms(List<List<String>> knownLevels) {
        return new Terms(
                columns.stream().limit(numeric.size()).map(Column::name).toList(),
                IntStream.range(0, factors.size())
                        .mapToObj(f -> new Terms.Factor(
                                factors.get(f).column.name(),
                                knownLevels.get(f),
                                factors.get(f).column.categoryAdvice()))
                        .toList());
    }

    /** A cell that only has rows to fill counts too: the view has a value for it only if it was there at the fit. */
    public String fingerprint() {
        long empty = cellsWithGaps.stream()
                .filter(cell -> !cellsWithRespondents.get(cell))
                .mapToLong(cell -> Hashes.mix(1, cells.hashOf(cell)))
                .sum();
        long ofFallbacks = fallbacks.stream()
                .mapToLong(model -> Hashes.of(model.fingerprint()))
                .sum();
        return Long.toHexString(
                fingerprint + empty + ofFallbacks + (design.calibration == null ? 0 : design.calibration.identity()));
    }

    public String replicateFingerprint() {
        return Long.toHexString(replicateFingerprint);
    }
}
