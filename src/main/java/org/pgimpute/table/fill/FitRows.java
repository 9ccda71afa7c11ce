package org.pgimpute.table.fill;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.design.Sample;
import org.pgimpute.design.VarianceMethod;
import org.pgimpute.method.model.Draw;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.load.DesignInputs;
import org.pgimpute.table.load.FillInputs;
import org.pgimpute.table.load.FillModels;
import org.pgimpute.table.load.LoadedRows;
import org.pgimpute.table.load.ViewSteps;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.Keys;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.Session;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Source;

/** The rows that a fill is fitted to, in memory, and the way from its draws to the values that are stored. */
final class FitRows {
    final Source source;
    final Design design;
    final FillSpec spec;
    final LoadedRows loaded;

    /** The fill's columns in each imputation, or once if no input has several. */
    final List<FillInputs> inputs;

    /** For a target that a double cannot hold, or that is filled as a category, its labels. */
    final Map<String, CategoryColumn> labels = new HashMap<>();

    /** One imputation's values for some rows, which are in rising order. Donors are rows too. */
    record Filled(int[] rows, Draw draw) {}

    FitRows(Session session, ViewSteps steps, Design design, FillSpec spec) {
        // Only the view of replicates needs their weights for a single fill, and it has no column that rests on
        // another.
        this.design =
                spec.imputations() > 1 ? design : spec.after().isEmpty() ? design.withoutUnits() : design.weightOnly();
        this.spec = spec;
        source = steps.inputs(spec, 0);
        Scan scan = steps.scan(session);
        DesignInputs weights = new DesignInputs(scan, this.design);
        inputs = IntStream.range(0, Math.min(spec.imputations(), steps.imputationsOfInputs(spec)))
                .mapToObj(k -> new FillInputs(
                        scan, steps.inputs(spec, k), weights, spec, spec.after().isEmpty()))
                .toList();
        loaded = new LoadedRows(scan, weights, spec.storesRows() ? new Keys(scan, source.key(spec.key())) : null);
        inputs.forEach(loaded::keep);
        for (Column target : source.columns(spec.targets())) {
            if (spec.isChained()
                    ? !target.fitsDouble() || spec.isCategorical(target)
                    : !target.fitsDouble() && spec.keepsType()) {
                labels.put(target.name(), loaded.keep(scan.codes(target)));
            }
        }
        loaded.load(session, source.scanned(), scan);
        inputs.forEach(FillInputs::requireComplete);
        if (spec.draws() && Arrays.stream(loaded.numbers(weights.weight)).anyMatch(weight -> weight < 0)) {
            throw Refusal.data(
                    "the calibration made some weights negative, and the method " + spec.method()
                            + " draws in proportion to them",
                    "Calibrate by raking, or by logit with a lower bound above 0.");
        }
    }

    Sample sample() {
        return loaded.design()
                .all(
                        design.replicates().isEmpty()
                                ? new double[0]
                                : design.scheme().constants());
    }

    /** The rows of the subset in one imputation. */
    int[] inside(FillInputs fill) {
        double[] cells = loaded.numbers(fill.cells);
        return Vectors.where(cells.length, row -> cells[row] >= 0);
    }

    FittedColumn start(FillSpec target) {
        FittedColumn fitted = new FittedColumn(target, inputs.get(0), design);
        fitted.n = inside(inputs.get(0)).length;
        if (spec.imputations() > 1 && !spec.isProper()) {
            fitted.notes.add(
                    NoteCode.IMPROPER_IMPUTATIONS,
                    "The imputations are improper: they hold the model's parameters fixed, so intervals will be too short");
        } else if (spec.imputations() > 1 && design.replicates().isEmpty()) {
            fitted.notes.addAll(
                    VarianceMethod.of(design.scheme(), sample().strata()).notes());
        }
        return fitted;
    }

    /** Gives a column the values for its own gaps. A row has NULL in an imputation that leaves it outside the subset. */
    void store(FittedColumn fitted, List<Filled> imputations) {
        double[] observed = new FillModels(loaded, inputs.get(0)).observed(fitted.spec.target());
        BitSet gaps = new BitSet();
        imputations.forEach(one -> IntStream.range(0, one.rows.length)
                .filter(k -> Double.isNaN(observed[one.rows[k]])
                        && !Double.isNaN(one.draw.values()[k]))
                .forEach(k -> gaps.set(one.rows[k])));
        int[] rows = gaps.stream().toArray();
        List<Draw> draws =
                imputations.stream().map(one -> one.draw.spread(one.rows, rows)).toList();
        fitted.imputed = Arrays.stream(draws.get(0).values())
                .filter(value -> !Double.isNaN(value))
                .count();
        fitted.rows = new FittedColumn.Rows(
                loaded.keys(rows),
                rows,
                draws.stream().map(draw -> values(fitted.spec, observed, draw)).toList(),
                draws.size() == 1 ? draws.get(0).donors() : null,
                new ArrayList<>());
    }

    private Object values(FillSpec target, double[] observed, Draw draw) {
        int[] donors = draw.donors();
        CategoryColumn codes = target.keepsType() ? labels.get(target.target()) : null;
        if (codes == null) {
            return !target.keepsType() || donors == null
                    ? draw.values()
                    : Vectors.tabulate(
                            donors.length, k -> Double.isNaN(draw.values()[k]) ? Double.NaN : observed[donors[k]]);
        }
        double[] own = loaded.numbers(codes);
        return IntStream.range(0, draw.values().length)
                .mapToObj(k ->
                        Double.isNaN(draw.values()[k]) ? null : codes.labels.get((int) own[requireNonNull(donors)[k]]))
                .toArray(String[]::new);
    }
}
