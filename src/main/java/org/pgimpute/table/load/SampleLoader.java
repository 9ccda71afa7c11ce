package org.pgimpute.table.load;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.design.Sample;
import org.pgimpute.design.Stages;
import org.pgimpute.design.Strata;
import org.pgimpute.pipeline.CalibrationStep;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.ScanColumn;

/** Builds the design of some rows in memory: all of them, or those of one stacked data set. */
public record SampleLoader(LoadedRows loaded, DesignInputs design) {
    /** The sample under its final weights; {@code constants} are those of its replicate columns. */
    public Sample all(double[] constants) {
        return of(IntStream.range(0, loaded.rows()).toArray(), constants);
    }

    public Sample of(int[] rows, double[] constants) {
        List<Stages.Sampled> stages =
                design.stages.stream().map(stage -> sampled(stage, rows)).toList();
        Stages.Stage first = stages.get(0).stage();
        return new Sample(
                Vectors.gather(loaded.numbers(design.weight), rows),
                first.unitOfRow(),
                design.design.isFinite() ? Stages.combine(stages) : first.strata(),
                loaded.replicates(rows),
                constants);
    }

    /** The rows of each stacked data set; empty unless the design stacks them. */
    public List<int[]> dataSets() {
        CrossClassification numbers = design.imputation;
        if (numbers == null) {
            return List.of();
        }
        Limit.IMPUTATIONS.check(numbers.count(), numbers.columns.get(0).column.describe());
        if (numbers.count() == 1) {
            throw Refusal.data(
                    numbers.columns.get(0).column.describe()
                            + " numbers only one data set, which cannot show the variance of the imputation",
                    "Stack all the data sets, or remove the option imputation from the design.");
        }
        int[] sorted = numbers.sorted();
        int[][] rows = Vectors.groups(loaded.ranks(numbers, sorted), sorted.length);
        for (int k = 1; k < rows.length; k++) {
            if (rows[k].length != rows[0].length) {
                throw Refusal.data(
                        "imputation " + Refusal.quote(numbers.label(sorted[k])) + " has " + rows[k].length
                                + " rows, and imputation " + Refusal.quote(numbers.label(sorted[0])) + " has "
                                + rows[0].length,
                        "Stack whole data sets, and pick rows with subset rather than with a filter.");
            }
        }
        return List.of(rows);
    }

    /** The step that calibrates the base weights; null if there is none, or the replicate columns are calibrated already. */
    public @Nullable CalibrationStep calibration(Notes notes) {
        return design.calibration == null || !design.design.replicates().isEmpty()
                ? null
                : design.calibration.step(loaded, notes);
    }

    public double[] baseWeights() {
        return loaded.numbers(design.hashedWeight());
    }

    private Stages.Sampled sampled(DesignInputs.StageInputs inputs, int[] rows) {
        boolean first = inputs.equals(design.stages.get(0));
        Numbering strata = numbering(inputs.strata(), rows, first);
        Numbering units = inputs.stage().unit() == null ? null : numbering(inputs.units(), rows, first);
        int[] unitOfRow = units == null ? IntStream.range(0, rows.length).toArray() : units.ofRow;
        int[] stratumOfUnit = new int[units == null ? rows.length : units.groups.length];
        IntStream.range(0, rows.length).forEach(row -> stratumOfUnit[unitOfRow[row]] = strata.ofRow[row]);
        List<@Nullable String> labels = new ArrayList<>();
        Arrays.stream(strata.groups).forEach(group -> labels.add(inputs.strata().label(group)));
        IntFunction<String> name = unit -> units == null
                ? "one row"
                : "PSU " + Refusal.quote(inputs.units().label(units.groups[unit]));
        ScanColumn fpc = inputs.fpc();
        return new Stages.Sampled(
                new Stages.Stage(unitOfRow, Strata.of(stratumOfUnit, labels, name)),
                fpc == null ? null : Vectors.gather(loaded.numbers(fpc), rows),
                fpc == null ? "" : requireNonNull(inputs.stage().fpc()).describe());
    }

    /** The groups that these rows have, and each row's place among them. */
    private record Numbering(int[] groups, int[] ofRow) {}

    /** In the order of their labels, or, which is quicker for the many units of a later stage, of their first rows. */
    private Numbering numbering(CrossClassification groups, int[] rows, boolean byLabel) {
        int[] codes = Vectors.gather(loaded.codes(groups), rows);
        BitSet present = new BitSet();
        IntArrayList met = new IntArrayList();
        for (int code : codes) {
            if (!present.get(code)) {
                present.set(code);
                met.add(code);
            }
        }
        int[] order =
                byLabel ? Arrays.stream(groups.sorted()).filter(present::get).toArray() : met.toIntArray();
        int[] place = new int[groups.count()];
        IntStream.range(0, order.length).forEach(k -> place[order[k]] = k);
        return new Numbering(order, Vectors.gather(place, codes));
    }
}
