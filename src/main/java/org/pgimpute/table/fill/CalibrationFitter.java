package org.pgimpute.table.fill;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Json;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.base.Workers;
import org.pgimpute.calibration.Calibration;
import org.pgimpute.calibration.Constraints;
import org.pgimpute.calibration.Distance;
import org.pgimpute.table.catalog.CalibrationSpec;
import org.pgimpute.table.catalog.CalibrationState;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.load.CalibrationInputs;
import org.pgimpute.table.load.TotalsTable;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.Session;
import org.pgimpute.table.sql.Source;

/**
 * Calibrates a source's weight and each replicate weight, in one scan.
 */
final class CalibrationFitter {
    private final CalibrationSpec spec;
    private final List<TotalsTable> tables;
    private final CalibrationInputs inputs;
    private final int lanes;

    private final List<double[]> points;
    private final IntArrayList combinationOfPoint;
    private final CalibrationPoints read;

    /** The calibration to store, the rows that it has, and the range of the full weight's factors. */
    record Outcome(String weight, CalibrationState state, long rows, DoubleSummaryStatistics factors) {}

    private CalibrationFitter(CalibrationPoints read, List<TotalsTable> tables) {
        this.read = read;
        this.tables = tables;
        inputs = read.inputs;
        spec = inputs.spec;
        lanes = read.lanes;
        points = read.points;
        combinationOfPoint = read.combinationOfPoint;
    }

    static Outcome fit(Session session, Source source, Design design, CalibrationSpec spec, List<TotalsTable> tables) {
        requireSamePopulation(tables);
        CalibrationPoints read = new Scan(session, source.scanned())
                .run(new CalibrationPoints.PointsTask(source, design.withoutUnits(), spec));
        return new CalibrationFitter(read, tables).solve(design);
    }

    private Outcome solve(Design design) {
        tables.forEach(this::requireTotalForRows);
        Constraints constraints = inputs.constraints(
                combinationOfPoint.toIntArray(),
                read.values.stream().map(DoubleArrayList::toDoubleArray).toList(),
                tables.stream().map(TotalsTable::rows).toList());
        double[] base = lane(0);
        tables.forEach(table -> requireRowsForTotals(table, base));
        // Whether the totals agree does not depend on the method, and the linear one always has a solution if they do.
        Calibration linear = Calibration.solve(constraints, Distance.LINEAR, base, constraints.zeros());
        Calibration.Place missed = linear == null ? null : linear.worstMiss();
        if (missed != null) {
            throw Refusal.data(
                    "the totals of " + tableNames() + " disagree: " + describe(missed)
                            + " contradicts the others, or what the rows allow",
                    "Correct the totals, or merge cells.");
        }
        Calibration full = Calibration.solve(constraints, spec.distance(), base, constraints.zeros());
        if (full == null) {
            throw unreachable(constraints, base);
        }
        Notes notes = new Notes();
        List<Calibration> all = new ArrayList<>(List.of(full));
        List<Notes> said = Stream.generate(Notes::new).limit(lanes).toList();
        long totals = constraints.blocks().stream()
                .mapToLong(block -> block.totals().length)
                .sum();
        if (lanes > 1) {
            all.addAll(Workers.map(lanes - 1, 64L * points.size() + 32L * totals * totals, k -> {
                Calibration refit = full.refit(lane(k + 1), "replicate " + (k + 1), said.get(k));
                return new Calibration(constraints, refit.distance(), new double[0], refit.lambda(), new double[0]);
            }));
        }
        said.forEach(notes::addAll);
        DoubleSummaryStatistics factors = Arrays.stream(
                        Vectors.gather(full.factors(), Vectors.where(base.length, p -> base[p] > 0)))
                .summaryStatistics();
        if (factors.getMin() < 0) {
            notes.add(
                    NoteCode.NEGATIVE_WEIGHTS,
                    "Some calibrated weights are negative, and are used as they are; raking or logit keeps them positive");
        }
        List<Boolean> fellBack = all.stream()
                .map(one -> one.distance().method() != spec.distance().method())
                .toList();
        CalibrationState state = new CalibrationState(
                inputs.fingerprint(),
                inputs.replicateFingerprint(),
                design.arguments(),
                notes,
                fellBack,
                cells(all, constraints.sums(base)));
        return new Outcome(spec.weight(), state, read.rows, factors);
    }

    private double[] lane(int lane) {
        return Vectors.tabulate(points.size(), p -> points.get(p)[lane]);
    }

    private List<List<CalibrationState.Cell>> cells(List<Calibration> byLane, double[][] before) {
        List<List<CalibrationState.Cell>> all = new ArrayList<>();
        for (int m = 0, start = 0;
                m < tables.size();
                start += spec.margins().get(m++).totals().size()) {
            int first = start;
            List<CalibrationState.Cell> cells = new ArrayList<>();
            tables.get(m)
                    .rows()
                    .forEach((labels, totals) -> cells.add(new CalibrationState.Cell(
                            labels,
                            totals,
                            Vectors.tabulate(totals.length, t -> before[first + t][cells.size()]),
                            Vectors.tabulate(
                                    lanes * totals.length,
                                    j -> byLane.get(j / totals.length)
                                            .lambda()[first + j % totals.length][cells.size()]))));
            all.add(cells);
        }
        return all;
    }

    private static void requireSamePopulation(List<TotalsTable> tables) {
        List<TotalsTable> counts = tables.stream()
                .filter(table -> table.margin().totals().contains(""))
                .toList();
        double[] sums = counts.stream()
                .mapToDouble(table -> table.rows().values().stream()
                        .mapToDouble(totals -> totals[table.margin().totals().indexOf("")])
                        .sum())
                .toArray();
        for (int k = 1; k < sums.length; k++) {
            if (Math.abs(sums[k] - sums[0]) > 1e-7 * sums[0]) {
                throw Refusal.data(
                        "the totals disagree: those of "
                                + counts.get(0).relation().describe() + " sum to " + Json.brief(sums[0])
                                + ", and those of " + counts.get(k).relation().describe() + " to "
                                + Json.brief(sums[k]),
                        "Scale the tables to one population.");
            }
        }
    }

    private void requireTotalForRows(TotalsTable table) {
        read.weighted.stream()
                .mapToObj(combination -> inputs.cellOf(combination, table.margin()))
                .forEach(cell -> {
                    if (!table.rows().containsKey(cell)) {
                        throw table.refusal(
                                cell,
                                "has rows but no total",
                                "Add it with the same spelling as in the source, or merge it with another cell.");
                    }
                });
    }

    private void requireRowsForTotals(TotalsTable table, double[] base) {
        Set<List<String>> sampled = IntStream.range(0, base.length)
                .filter(p -> base[p] > 0)
                .map(combinationOfPoint::getInt)
                .distinct()
                .mapToObj(combination -> inputs.cellOf(combination, table.margin()))
                .collect(Collectors.toSet());
        int count = table.margin().totals().indexOf("");
        table.rows().forEach((cell, totals) -> {
            if (!sampled.contains(cell) && Arrays.stream(totals).anyMatch(total -> total != 0)) {
                throw table.refusal(
                        cell,
                        "has a total but no row with a weight above 0",
                        "Merge it with another cell, or check its spelling.");
            }
            if (sampled.contains(cell) && count >= 0 && totals[count] == 0) {
                throw table.refusal(
                        cell,
                        "has rows but a population of 0",
                        "Correct the total, or leave those rows out of the source.");
            }
        });
    }

    /** Names the total that lies furthest from what the base weights give. */
    private Refusal unreachable(Constraints constraints, double[] base) {
        double[][] before = constraints.sums(base);
        Calibration.Place furthest = IntStream.range(0, before.length)
                .boxed()
                .flatMap(b -> IntStream.range(0, before[b].length)
                        .filter(cell -> before[b][cell] != 0)
                        .mapToObj(cell -> new Calibration.Place(b, cell)))
                .max(Comparator.comparingDouble(place -> Math.abs(Math.log(Math.max(
                        1e-300,
                        constraints.blocks().get(place.block()).totals()[place.cell()]
                                / before[place.block()][place.cell()])))))
                .orElse(new Calibration.Place(0, 0));
        double needed = constraints.blocks().get(furthest.block()).totals()[furthest.cell()]
                / before[furthest.block()][furthest.cell()];
        boolean bounded = spec.distance().method() == Distance.Method.LOGIT;
        return Refusal.data(
                (bounded ? "no factors within the bounds" : "the calibration did not converge, as no positive factors")
                        + " meet the totals of " + tableNames() + "; " + describe(furthest) + " needs a mean factor of "
                        + Json.brief(needed),
                bounded
                        ? "Widen the bounds, or merge cells."
                        : "Merge cells, check the totals, or use the method linear.");
    }

    private String describe(Calibration.Place place) {
        TotalsTable table = tables.stream()
                .flatMap(one -> Collections.nCopies(one.margin().totals().size(), one).stream())
                .toList()
                .get(place.block());
        return table.describe(List.copyOf(table.rows().keySet()).get(place.cell()));
    }

    private String tableNames() {
        return tables.stream().map(table -> table.relation().describe()).collect(joining(", "));
    }
}
