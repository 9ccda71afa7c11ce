package org.pgimpute.table.estimate;

import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Limit;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.design.DegreesOfFreedom;
import org.pgimpute.design.VarianceSpec;
import org.pgimpute.inference.Pairing;
import org.pgimpute.inference.PooledEstimate;
import org.pgimpute.table.catalog.StoredModel;
import org.pgimpute.table.load.DesignInputs;
import org.pgimpute.table.load.Domain;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.sql.Column;

/** The refusals and warnings that both estimators draw from the rows as they pass, with no second scan. */
public final class ScanChecks implements Partial {
    private final Column variable;
    private final CrossClassification groups;
    private final @Nullable ReplicateWatch replicates;

    /** The groups that have a row without a value, where that calls for a note. */
    private final BitSet unfilled = new BitSet();

    /**
     * What the checks need to know of a question.
     *
     * @param isWhole whether a row without a value calls for a note
     * @param replicated the variance, if the design has replicate columns
     * @param zeroReplicates the columns that are named as a replicate 0
     */
    public record Subject(
            Column variable,
            boolean readsLevels,
            boolean countsChances,
            boolean hasFill,
            boolean isWhole,
            Pairing pairing,
            @Nullable VarianceSpec replicated,
            List<Column> zeroReplicates) {
        static Subject of(Question question) {
            StoredModel store = question.storeOf(question.variable);
            boolean hasFill = store != null && !store.spec().isDerived();
            String prefix = question.design.prefix();
            return new Subject(
                    question.variable,
                    question.readsLevels(),
                    question.countsChances,
                    hasFill,
                    // Only a mean over a source's respondents is what was asked for.
                    !hasFill
                            && (question.view != null
                                    || List.of("total", "count").contains(question.request.statisticName())),
                    question.request.settings().pairing(),
                    question.design.replicates().isEmpty() ? null : question.variance,
                    question.source.columns().values().stream()
                            .filter(column -> prefix != null
                                    && question.design.calibration() == null
                                    && column.name().startsWith(prefix)
                                    && column.name().substring(prefix.length()).matches("0+")
                                    && column.isNumber())
                            .toList());
        }

        ScanColumn read(Scan scan) {
            return readsLevels ? scan.codes(variable) : scan.number(variable);
        }
    }

    /** {@code groups} is by those columns of by that have no fill. */
    ScanChecks(Subject subject, Scan scan, DesignInputs design, CrossClassification groups) {
        this.groups = groups;
        variable = subject.variable;
        ScanColumn y = subject.read(scan);
        replicates = subject.replicated == null
                ? null
                : new ReplicateWatch(
                        scan, subject.replicated, design.weight, groups, row -> subject.hasFill || !y.isNull(row));
        scan.check(_batch -> {
            Limit.DOMAINS.check(groups.count());
            subject.pairing.check(groups.count(), 1);
        });
        if (subject.countsChances) {
            scan.check(batch -> requireBinary(y, batch));
        }
        if (subject.isWhole) {
            scan.gather(
                    batch -> IntStream.range(0, batch.rows())
                            .filter(row -> y.isNull(row) && groups.code(row) >= 0 && design.weight.values[row] > 0)
                            .forEach(row -> unfilled.set(groups.code(row))),
                    this);
        }
        subject.zeroReplicates.forEach(column -> noteReplicateZero(scan, column, design.weight));
        scan.notes.addAll(design.notes());
    }

    @Override
    public void write(DataOutput out) throws IOException {
        Partial.writeCodes(out, unfilled);
    }

    @Override
    public void merge(PartInput in) throws IOException {
        in.mergeCodes(groups, unfilled);
    }

    private void requireBinary(ScanColumn y, Batch batch) {
        for (int row = 0; row < batch.rows(); row++) {
            if (!y.isNull(row) && y.values[row] != 0 && y.values[row] != 1) {
                throw Refusal.data(
                        variable.describe() + " is filled from a model, whose values are no levels to count",
                        "For proportions of a column that is not 0 or 1, fill it by hot_deck, nearest, pmm or fill_chained.");
            }
        }
    }

    /** Many files repeat the full weight as replicate 0; others number their replicates from 0. */
    private static void noteReplicateZero(Scan scan, Column column, ScanColumn weight) {
        ScanColumn zero = scan.number(column);
        scan.check(batch -> {
            if (IntStream.range(0, batch.rows())
                    .anyMatch(row -> Math.abs(zero.values[row] - weight.values[row]) > 1e-6 * weight.values[row])) {
                scan.notes.add(
                        NoteCode.REPLICATE_LEFT_OUT,
                        "Replicates are numbered from 1, so " + column.describe()
                                + " is not used; if it is a replicate, list them all in the design's option replicate_columns");
            }
        });
    }

    /** After the scan: adds the notes of the design to the question's, and those of each domain to its estimates. */
    void annotate(Notes ofAll, List<Domain> domains, List<Map<String, PooledEstimate>> estimates) {
        if (replicates == null && unfilled.isEmpty()) {
            return;
        }
        if (replicates != null) {
            replicates.checkDesign(ofAll);
        }
        List<Domain> scanned = Domain.each(groups);
        Map<String, int[]> byLabels = scanned.stream()
                .collect(Collectors.toMap(group -> group.labels().toString(), Domain::groups));
        for (int d = 0; d < domains.size(); d++) {
            Domain domain = domains.get(d);
            int[] own = byLabels.computeIfAbsent(
                    domain.labels().toString(),
                    _margin -> Domain.union(
                                    domain.labels(),
                                    scanned.stream().filter(domain::overlaps).toList())
                            .groups());
            Notes notes = new Notes();
            if (Arrays.stream(own).anyMatch(unfilled::get)) {
                notes.add(
                        NoteCode.UNFILLED_VALUES,
                        "Some rows have no value of " + variable.describe()
                                + ", and are left out of the estimate; fill them, or say so with subset");
            }
            if (replicates != null && replicates.hasFewPsus(own)) {
                notes.add(DegreesOfFreedom.ARE_FEW);
            }
            estimates
                    .get(d)
                    .values()
                    .forEach(estimate -> estimate.imputations().get(0).notes().addAll(notes));
        }
    }
}
