package org.pgimpute.table.estimate;

import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Heap;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Options;
import org.pgimpute.linear.Row;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.SummaryLayout;
import org.pgimpute.summary.SummaryTransfer;
import org.pgimpute.summary.Unit;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.StoredFormulas;
import org.pgimpute.table.load.DesignInputs;
import org.pgimpute.table.load.FillInputs;
import org.pgimpute.table.load.FilledValues;
import org.pgimpute.table.load.SummaryLoader;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.scan.ScanTask;
import org.pgimpute.table.scan.TooLarge;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Source;

/** What a scan gathers for one variable: the summary that its model is fitted to, and one for each domain. */
public final class DomainSummaries implements Partial {
    /** The cell of observed rows that lie outside the fill's subset. No label can hold this character. */
    private static final String OUTSIDE = "\0";

    final @Nullable FillInputs fill;
    final SummaryLoader sample;
    final CrossClassification domains;
    final ScanColumn y;
    final ScanChecks checks;
    final @Nullable Spreads spreads;
    final List<Summary> parts = new ArrayList<>();

    /** For a proportion, each domain's rows of each level. */
    final List<Map<Integer, Summary>> levelParts = new ArrayList<>();

    final BitSet levels = new BitSet();

    private final DesignInputs design;
    private final Column variable;
    private final long budget;
    private long bytes;

    /**
     * One variable of a call.
     *
     * @param spec its fill in the stored form, if it has one
     * @param levels those of that fill's predictors
     * @param formulas what gives its filled values, if its spreads are wanted
     */
    public record Wanted(
            ScanChecks.Subject subject,
            @Nullable Options spec,
            List<List<String>> levels,
            @Nullable StoredFormulas formulas) {}

    /** Gathers all variables of a call. */
    public record DomainsTask(
            Source source,
            Design design,
            List<Column> by,
            @Nullable Column subset,
            List<Wanted> variables) implements ScanTask<List<DomainSummaries>> {
        @Override
        public List<DomainSummaries> attach(Scan scan) {
            DesignInputs inputs = new DesignInputs(scan, design);
            return variables.stream()
                    .map(wanted -> new DomainSummaries(scan, inputs, this, wanted))
                    .toList();
        }
    }

    private DomainSummaries(Scan scan, DesignInputs design, DomainsTask task, Wanted wanted) {
        this.design = design;
        variable = wanted.subject.variable();
        budget = Math.min(Limit.SUMMARY_BYTES.most(), Heap.size()) / 3 / task.variables.size();
        fill = wanted.spec == null ? null : new FillInputs(scan, task.source, design, new FillSpec(wanted.spec), false);
        sample = new SummaryLoader(design, fill, fields -> fields.terms(wanted.levels), units(task.design));
        domains = scan.groups(task.by, scan.condition(task.subset));
        y = wanted.subject.read(scan);
        checks = new ScanChecks(wanted.subject, scan, design, domains);
        scan.gather(this::accept, this);
        spreads = wanted.formulas == null
                ? null
                : new Spreads(
                        scan,
                        fill == null ? y : scan.add(FilledValues.of(y, fill, wanted.formulas)),
                        design.weight,
                        domains);
    }

    static SummaryLayout.Units units(Design design) {
        return !design.replicates().isEmpty()
                ? SummaryLayout.Units.REPLICATES
                : design.psu() != null ? SummaryLayout.Units.PSUS : SummaryLayout.Units.ROWS;
    }

    private void accept(Batch batch) {
        sample.count(batch);
        while (parts.size() < domains.count()) {
            parts.add(new Summary(sample.summary.shape().forDomain()));
            levelParts.add(new HashMap<>());
        }
        for (int row = 0; row < batch.rows(); row++) {
            add(batch, row);
            requireRoom();
        }
        if (design.units.count() > Limit.PSUS.most()) {
            throw new TooLarge();
        }
        Limit.LEVELS.check(levels.cardinality(), variable.describe());
    }

    private void add(Batch batch, int index) {
        boolean observed = !y.isNull(index);
        boolean modelled = fill == null ? observed : fill.usable[index];
        int domain = domains.code(index);
        if (!modelled && !(observed && domain >= 0)) {
            return;
        }
        Row row = sample.rows.load(batch, index, y instanceof CategoryColumn ? 0 : y.values[index], modelled);
        Unit unit = sample.unit(index);
        String cell = modelled ? sample.cell(index) : null;
        if (modelled) {
            sample.summary.add(cell, unit, row, observed);
        }
        if (domain >= 0) {
            add(parts.get(domain), modelled ? cell : OUTSIDE, unit, row, observed);
            if (y instanceof CategoryColumn) {
                add(levelPart(domain, y.code(index)), cell, unit, row, true);
            }
        }
    }

    private void add(Summary summary, @Nullable String cell, Unit unit, Row row, boolean observed) {
        bytes -= summary.bytes();
        summary.add(cell, unit, row, observed);
        bytes += summary.bytes();
    }

    private Summary levelPart(int domain, int level) {
        levels.set(level);
        return levelParts
                .get(domain)
                .computeIfAbsent(level, _level -> new Summary(parts.get(domain).shape()));
    }

    private void requireRoom() {
        if (bytes + sample.summary.bytes() > budget) {
            throw new TooLarge();
        }
    }

    @Override
    public void write(DataOutput out) throws IOException {
        sample.write(out);
        for (int domain = 0; domain < parts.size(); domain++) {
            SummaryTransfer.write(out, parts.get(domain));
            out.writeInt(levelParts.get(domain).size());
            for (Map.Entry<Integer, Summary> level : levelParts.get(domain).entrySet()) {
                out.writeInt(level.getKey());
                SummaryTransfer.write(out, level.getValue());
            }
        }
    }

    @Override
    public void merge(PartInput in) throws IOException {
        sample.merge(in);
        for (int domain : in.codes(domains)) {
            merge(in, parts.get(domain));
            for (int left = in.readInt(); left > 0; left--) {
                merge(in, levelPart(domain, in.codes(y)[in.readInt()]));
            }
        }
    }

    private void merge(PartInput in, Summary summary) throws IOException {
        bytes -= summary.bytes();
        SummaryTransfer.merge(in, summary);
        bytes += summary.bytes();
        requireRoom();
    }
}
