package org.pgimpute.table.load;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.calibration.Calibration;
import org.pgimpute.calibration.Constraints;
import org.pgimpute.calibration.Distance;
import org.pgimpute.pipeline.CalibrationStep;
import org.pgimpute.table.catalog.CalibratedView;
import org.pgimpute.table.catalog.CalibrationSpec;
import org.pgimpute.table.catalog.CalibrationState;
import org.pgimpute.table.catalog.DesignCatalog;
import org.pgimpute.table.catalog.ImputedView;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/**
 * The weights of a calibrated view, computed from its base weights and stored coefficients. Where the scan reads the view's
 * own source, which is quicker, it scales the replicate weights too. After the scan it refuses a stale calibration.
 */
public final class CalibratedWeights {
    final CalibrationInputs inputs;
    final ScanColumn weight;
    private final CalibratedView view;
    private final CalibrationState state;
    private final Distance[] distances;
    private final List<Map<List<String>, CalibrationState.Cell>> cells;
    private final List<String> summed;

    /** For each combination that was met, the λ of each summed column by lane, after that of the counts. */
    private final List<double[][]> coefficients = new ArrayList<>();

    /** Where all totals are counts, each combination's factor by lane. */
    private final List<double[]> factors = new ArrayList<>();

    CalibratedWeights(Scan scan, CalibratedView view, boolean readsReplicates) {
        this.view = view;
        CalibrationSpec spec = view.spec();
        state = scan.lookUp(CalibrationState.class, view::state);
        summed = spec.summed();
        boolean direct = scan.relation().oid().equals(view.origin().oid());
        Source source = direct ? view.base() : observed(scan);
        int scaled = direct && readsReplicates ? spec.replicates().size() : 0;
        distances = state.linear().stream()
                .limit(scaled + 1L)
                .map(linear -> linear ? Distance.LINEAR : spec.distance())
                .toArray(Distance[]::new);
        cells = state.cells().stream()
                .map(margin -> margin.stream().collect(Collectors.toMap(CalibrationState.Cell::labels, cell -> cell)))
                .toList();
        inputs = new CalibrationInputs(
                scan,
                spec,
                source::column,
                scan.number(direct ? spec.baseOf(0, source) : source.column(spec.base())),
                scaled);
        weight = scan.add(ScanColumn.unhashed(row -> calibrated(inputs.base.values[row], row, 0)));
        if (scaled > 0) {
            scan.readReplicates(IntStream.rangeClosed(1, scaled)
                    .mapToObj(lane -> spec.baseOf(lane, source))
                    .toList());
        }
        scan.rewrite(batch -> {
            inputs.hash(batch);
            return scaled > 0 ? scale(batch, scaled) : batch;
        });
        // The fingerprints are of the base weights, so the rewrite has added to them.
        scan.gather(_batch -> {}, inputs);
        scan.afterwards((sql, _relation) -> requireCurrent(sql, scaled > 0));
    }

    /** The columns of the calibrated view, or of an imputed view on it as they were observed. */
    private static Source observed(Scan scan) {
        ImputedView imputed = ImputedView.find(scan.sql(), scan.relation());
        return imputed == null ? Source.of(scan.relation()) : imputed.forReading(scan.sql());
    }

    CalibrationState state() {
        return state;
    }

    private Batch scale(Batch batch, int replicates) {
        double[] scaled = new double[batch.rows() * replicates];
        double[] lanes = new double[replicates + 1];
        for (int row = 0; row < batch.rows(); row++) {
            batch.copyReplicates(row, lanes);
            double[] known = summed.isEmpty() ? factors.get(inputs.combinations.code(row)) : null;
            for (int k = 1; k <= replicates; k++) {
                scaled[row * replicates + k - 1] =
                        known != null && !Double.isNaN(known[0]) ? lanes[k] * known[k] : calibrated(lanes[k], row, k);
            }
        }
        return new Batch(batch.rows(), batch.numbers(), batch.labels(), new int[0], scaled, batch.page());
    }

    private double calibrated(double base, int row, int lane) {
        int combination = inputs.combinations.code(row);
        while (coefficients.size() <= combination) {
            learn(coefficients.size());
        }
        if (base == 0) {
            return 0;
        }
        double u = coefficients.get(combination)[0][lane];
        for (int j = 0; j < summed.size(); j++) {
            u += coefficients.get(combination)[j + 1][lane] * inputs.summed.get(j).values[row];
        }
        if (!(base > 0 || lane > 0) || Double.isNaN(u)) {
            throw view.stale("a row has no weight, or lies in a cell that has no total");
        }
        return base * (summed.isEmpty() ? factors.get(combination)[lane] : distances[lane].factor(u));
    }

    private void learn(int combination) {
        double[][] sums = new double[summed.size() + 1][distances.length];
        for (int m = 0; m < cells.size(); m++) {
            CalibrationSpec.Margin margin = view.spec().margins().get(m);
            CalibrationState.Cell cell = cells.get(m).get(inputs.cellOf(combination, margin));
            int totals = margin.totals().size();
            for (int t = 0; t < totals; t++) {
                double[] sum = sums[summed.indexOf(margin.totals().get(t)) + 1];
                for (int lane = 0; lane < sum.length; lane++) {
                    sum[lane] += cell == null ? Double.NaN : cell.lambda()[lane * totals + t];
                }
            }
        }
        coefficients.add(sums);
        factors.add(
                summed.isEmpty()
                        ? Vectors.tabulate(distances.length, lane -> distances[lane].factor(sums[0][lane]))
                        : new double[0]);
    }

    private void requireCurrent(Sql sql, boolean withReplicates) {
        if (!inputs.fingerprint().equals(state.fingerprint())
                || (withReplicates && !inputs.replicateFingerprint().equals(state.replicateFingerprint()))) {
            throw view.stale("the rows or their weights have changed");
        }
        Source source = view.base();
        if (!new DesignCatalog(sql).of(source).arguments().equals(state.design())) {
            throw view.stale("the design of its source has changed");
        }
        for (int m = 0; m < cells.size(); m++) {
            // A reader of the view need not be one of the totals, and they may have been dropped once used.
            Relation table = Relation.readable(sql, view.spec().margins().get(m).table());
            if (table != null && !hasSameTotals(sql, table, source, m)) {
                throw view.stale("the totals in " + table.describe() + " have changed");
            }
        }
    }

    private boolean hasSameTotals(Sql sql, Relation table, Source source, int margin) {
        try {
            TotalsTable now = TotalsTable.read(sql, table, source);
            return now.margin().equals(view.spec().margins().get(margin))
                    && now.rows().keySet().equals(cells.get(margin).keySet())
                    && cells.get(margin).values().stream()
                            .allMatch(cell ->
                                    Arrays.equals(cell.totals(), now.rows().get(cell.labels())));
        } catch (Refusal noLongerValid) {
            return false;
        }
    }

    /** The calibration as a step, for rows in memory. Its points are the combinations, unless a column is summed. */
    CalibrationStep step(LoadedRows rows, Notes notes) {
        int[] combinationOfRow = rows.codes(inputs.combinations);
        int[] pointOfRow = summed.isEmpty()
                ? combinationOfRow
                : IntStream.range(0, rows.rows()).toArray();
        List<Map<List<String>, double[]>> totals = new ArrayList<>();
        List<double[]> lambda = new ArrayList<>();
        for (List<CalibrationState.Cell> margin : state.cells()) {
            Map<List<String>, double[]> own = new LinkedHashMap<>();
            margin.forEach(cell -> own.put(cell.labels(), cell.totals()));
            totals.add(own);
            IntStream.range(0, margin.get(0).totals().length)
                    .forEach(t -> lambda.add(margin.stream()
                            .mapToDouble(cell -> cell.lambda()[t])
                            .toArray()));
        }
        Constraints constraints = inputs.constraints(
                summed.isEmpty()
                        ? IntStream.range(0, inputs.combinations.count()).toArray()
                        : combinationOfRow,
                inputs.summed.stream().map(rows::numbers).toList(),
                totals);
        double[] base = rows.numbers(inputs.base);
        double[] weights = CalibrationStep.byPoint(base, pointOfRow, constraints.points());
        return new CalibrationStep(
                Calibration.at(constraints, view.spec().distance(), weights, lambda.toArray(double[][]::new)),
                pointOfRow,
                base,
                notes);
    }

    long identity() {
        return state.identity(view.spec().distance());
    }
}
