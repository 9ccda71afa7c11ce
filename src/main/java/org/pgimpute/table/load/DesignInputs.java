package org.pgimpute.table.load;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.design.InputChecks;
import org.pgimpute.summary.Unit;
import org.pgimpute.table.catalog.CalibratedView;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.sql.Column;

/** A design's columns in a scan, checked row by row. */
public final class DesignInputs {
    public final Design design;

    /** The final weight, after any calibration. */
    public final ScanColumn weight;

    /** Each row's stratum and PSU, as far as the design has them. */
    public final CrossClassification units;

    final @Nullable CalibratedWeights calibration;

    /** The first stage and, in a finite population, the later ones. */
    final List<StageInputs> stages = new ArrayList<>();

    final @Nullable CrossClassification imputation;

    /** A stage's strata and units, each within the units before it. Without a column, each row is a unit. */
    record StageInputs(
            Design.Stage stage,
            CrossClassification strata,
            CrossClassification units,
            @Nullable ScanColumn fpc) {}

    public DesignInputs(Scan scan, Design design) {
        this.design = design;
        scan.readReplicates(design.replicates());
        CalibratedView view = design.calibration();
        Column column = design.weight();
        calibration = view == null
                ? null
                : new CalibratedWeights(scan, view, !design.replicates().isEmpty());
        weight = calibration != null
                ? calibration.weight
                : column == null ? scan.add(ScanColumn.constant(1)) : required(scan, column);
        List<Column> labels = new ArrayList<>();
        for (Design.Stage stage :
                design.isFinite() ? design.stages() : design.stages().subList(0, 1)) {
            Stream.ofNullable(stage.strata()).forEach(labels::add);
            CrossClassification strata = scan.groups(List.copyOf(labels), null);
            Stream.ofNullable(stage.unit()).forEach(labels::add);
            Column fpc = stage.fpc();
            stages.add(new StageInputs(
                    stage,
                    strata,
                    stage.unit() == null ? strata : scan.groups(List.copyOf(labels), null),
                    fpc == null ? null : required(scan, fpc)));
        }
        units = stages.get(0).units;
        Column stacking = design.supplied().imputation();
        imputation = stacking == null ? null : scan.groups(List.of(stacking), null);
        Stream.ofNullable(stacking).forEach(labels::add);
        List<CategoryColumn> categories = labels.stream().map(scan::codes).toList();
        Stream.ofNullable(design.uncheckedKey()).forEach(key -> KeyCheck.watch(scan, key));
        scan.check(batch -> {
            for (int row = 0; column != null && view == null && row < batch.rows(); row++) {
                if (weight.values[row] < 0) {
                    InputChecks.checked(weight.values[row], "weight " + Refusal.quote(column.name()));
                }
            }
            categories.stream().filter(CategoryColumn::hasNull).forEach(codes -> refuseNull(codes.column));
        });
    }

    /** For a scan in which all rows count alike. */
    public static DesignInputs unweighted(Scan scan) {
        return new DesignInputs(scan, Design.NONE);
    }

    /** What the calibration, if there is one, had to say. */
    public Notes notes() {
        return calibration == null ? new Notes() : calibration.state().notes();
    }

    /** What stands for a row's weight in a fingerprint. SQL and Java may round a calibrated weight differently. */
    ScanColumn hashedWeight() {
        return calibration == null ? weight : calibration.inputs.base;
    }

    private static ScanColumn required(Scan scan, Column column) {
        ScanColumn values = scan.number(column);
        scan.check(batch -> {
            for (int row = 0; row < batch.rows(); row++) {
                if (values.isNull(row)) {
                    refuseNull(column);
                }
            }
        });
        return values;
    }

    private static void refuseNull(Column column) {
        throw Refusal.nullValue(
                column.describe() + " is NULL, and every row needs its weight, stratum and PSU",
                "Correct it, or filter out the row in a view of the source.");
    }

    Unit unit(int group) {
        List<@Nullable String> labels = units.labels(group);
        return new Unit(
                design.strata() == null ? null : labels.get(0),
                design.psu() == null ? null : labels.get(labels.size() - 1));
    }
}
