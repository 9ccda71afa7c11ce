package org.pgimpute.table.load;

import static java.util.Objects.requireNonNull;

import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.LongArrayList;
import org.pgimpute.linear.Terms;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.SummaryLayout;
import org.pgimpute.summary.SummaryTransfer;
import org.pgimpute.summary.Unit;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;

/** Builds, in a scan, the summary that a linear model is fitted to. */
public final class SummaryLoader implements Partial {
    public final Summary summary;
    public final RowReader rows;
    public final Terms terms;
    public final @Nullable FillInputs fill;
    private final DesignInputs design;
    private final List<Unit> units = new ArrayList<>();
    private final List<@Nullable String> cellLabels = new ArrayList<>();
    private final LongArrayList unitRows = new LongArrayList();

    public SummaryLoader(
            DesignInputs design,
            @Nullable FillInputs fill,
            Function<FillInputs, Terms> knownTerms,
            SummaryLayout.Units kind) {
        this.design = design;
        this.fill = fill;
        terms = fill == null ? Terms.NONE : knownTerms.apply(fill);
        rows = new RowReader(design, fill, terms);
        summary = new Summary(new SummaryLayout(
                SummaryLayout.Model.REGRESSION,
                kind,
                terms.count(),
                design.design.replicates().size()));
    }

    /** Names the batch's new units and cells, and counts its rows in the design. */
    public void count(Batch batch) {
        while (units.size() < design.units.count()) {
            units.add(design.unit(units.size()));
            unitRows.add(0);
        }
        while (fill != null && cellLabels.size() < fill.cells.count()) {
            cellLabels.add(fill.cells.label(cellLabels.size()));
        }
        long[] counts = unitRows.elements();
        for (int row = 0; row < batch.rows(); row++) {
            counts[design.units.code(row)]++;
        }
    }

    public Unit unit(int row) {
        return units.get(design.units.code(row));
    }

    @Nullable
    public String cell(int row) {
        return fill == null ? null : cellLabels.get(fill.cells.code(row));
    }

    /** Adds every row of the subset; for a scan that has no domains. */
    public void addAll(Batch batch) {
        count(batch);
        FillInputs fields = requireNonNull(fill);
        double[] y = fields.targets.get(0).values;
        for (int row = 0; row < batch.rows(); row++) {
            if (fields.usable[row]) {
                summary.add(cell(row), unit(row), rows.load(batch, row, y[row], true), !Double.isNaN(y[row]));
            }
        }
    }

    @Override
    public void write(DataOutput out) throws IOException {
        for (int unit = 0; unit < units.size(); unit++) {
            out.writeLong(unitRows.getLong(unit));
        }
        SummaryTransfer.write(out, summary);
    }

    @Override
    public void merge(PartInput in) throws IOException {
        for (int unit : in.codes(design.units)) {
            unitRows.elements()[unit] += in.readLong();
        }
        SummaryTransfer.merge(in, summary);
    }

    /** After the scan. */
    public Summary finish() {
        for (int unit = 0; unit < units.size(); unit++) {
            if (unitRows.getLong(unit) > 0) {
                summary.count(units.get(unit), unitRows.getLong(unit));
            }
        }
        return summary;
    }
}
