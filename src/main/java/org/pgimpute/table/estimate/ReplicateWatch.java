package org.pgimpute.table.estimate;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Heap;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Vectors;
import org.pgimpute.base.Wire;
import org.pgimpute.design.DegreesOfFreedom;
import org.pgimpute.design.VarianceSpec;
import org.pgimpute.diagnostic.ReplicateChecks;
import org.pgimpute.diagnostic.RowSample;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;

/** Checks replicate columns during an estimate's scan, on small samples of the rows. */
final class ReplicateWatch implements Partial {
    private static final int ROWS_OF_DESIGN = 256;
    private static final int MOST_ROWS_OF_DOMAIN = 128;

    /** Fewer rows cannot tell 8 degrees of freedom from many, so very many domains go unchecked. */
    private static final int FEWEST_ROWS_OF_DOMAIN = 24;

    private final Scan scan;
    private final VarianceSpec variance;
    private final ScanColumn weight;
    private final CrossClassification groups;
    private final IntPredicate counted;
    private final long budget;
    private final RowSample whole = new RowSample();
    private final List<RowSample> byGroup = new ArrayList<>();
    private int size = MOST_ROWS_OF_DOMAIN;

    private double designDf = Double.NaN;

    /** {@code counted} tells whether a row of the current batch has a value, or gets one. */
    ReplicateWatch(
            Scan scan, VarianceSpec variance, ScanColumn weight, CrossClassification groups, IntPredicate counted) {
        this.scan = scan;
        this.variance = variance;
        this.weight = weight;
        this.groups = groups;
        this.counted = counted;
        budget = Math.min(48L << 20, Heap.size() / 16) / (8L * variance.constants().length + 64);
        scan.gather(this::accept, this);
    }

    private void accept(Batch batch) {
        while (byGroup.size() < groups.count()) {
            byGroup.add(new RowSample());
        }
        while (size > 0 && (long) size * byGroup.size() > budget) {
            size = size == FEWEST_ROWS_OF_DOMAIN ? 0 : Math.max(FEWEST_ROWS_OF_DOMAIN, size * 3 / 4);
            byGroup.forEach(sample -> sample.cutTo(size));
        }
        for (int row = 0; row < batch.rows(); row++) {
            long ticket = Hashes.mix(0, scan.rowNumber(batch, row));
            if (weight.values[row] > 0) {
                offer(whole, ROWS_OF_DESIGN, ticket, batch, row);
                if (groups.code(row) >= 0 && counted.test(row)) {
                    offer(byGroup.get(groups.code(row)), size, ticket, batch, row);
                }
            }
        }
    }

    private void offer(RowSample sample, int most, long ticket, Batch batch, int row) {
        if (sample.admits(ticket, most)) {
            double[] weights = new double[variance.constants().length + 1];
            weights[0] = weight.values[row];
            batch.copyReplicates(row, weights);
            sample.add(ticket, weights, most);
        }
    }

    /** The domains' rows would outweigh their summaries, so each node sends its share of them, and roughly. */
    @Override
    public void write(DataOutput out) throws IOException {
        whole.write(out, Wire::writeNumbers);
        for (RowSample sample : byGroup) {
            sample.cutTo(Math.max(FEWEST_ROWS_OF_DOMAIN, size / scan.nodes()));
            sample.write(out, ReplicateWatch::writeRoughly);
        }
    }

    @Override
    public void merge(PartInput in) throws IOException {
        int lanes = variance.constants().length + 1;
        whole.merge(RowSample.read(in, row -> Wire.readNumbers(row, lanes)), ROWS_OF_DESIGN);
        for (int group : in.codes(groups)) {
            byGroup.get(group).merge(RowSample.read(in, row -> readRoughly(row, lanes)), size);
        }
    }

    /** Each weight's distance from the first, in 127ths of the largest. Degrees of freedom hardly feel that. */
    private static void writeRoughly(DataOutput out, double[] weights) throws IOException {
        double step = Arrays.stream(weights)
                        .map(weight -> Math.abs(weight - weights[0]))
                        .max()
                        .orElse(0)
                / Byte.MAX_VALUE;
        out.writeDouble(weights[0]);
        out.writeDouble(step);
        for (double weight : weights) {
            out.writeByte(weight == 0 ? Byte.MIN_VALUE : (int) Math.round((weight - weights[0]) / step));
        }
    }

    private static double[] readRoughly(DataInput in, int lanes) throws IOException {
        double first = in.readDouble();
        double step = in.readDouble();
        double[] weights = new double[lanes];
        for (int lane = 0; lane < lanes; lane++) {
            byte steps = in.readByte();
            weights[lane] = steps == Byte.MIN_VALUE ? 0 : first + steps * step;
        }
        return weights;
    }

    /** After the scan: what holds for every estimate. */
    void checkDesign(Notes notes) {
        double[] sums = new double[variance.constants().length + 1];
        whole.rows().forEach(row -> Vectors.add(sums, 1, row));
        if (whole.population() > 0 && !ReplicateChecks.checkScale(sums, notes)) {
            ReplicateChecks.checkScheme(whole.rows(), variance, notes);
        }
    }

    /** Whether a domain has few degrees of freedom, and clearly fewer than the design, whose own are an estimate too. */
    boolean hasFewPsus(int[] domain) {
        RowSample sample = new RowSample();
        Arrays.stream(domain)
                .filter(group -> group < byGroup.size())
                .forEach(group -> sample.merge(byGroup.get(group), size));
        if (sample.rows().size() < 2) {
            return false;
        }
        Interrupts.poll();
        double own = ReplicateChecks.effectiveDf(sample.rows(), sample.population());
        if (own >= DegreesOfFreedom.FEW) {
            return false;
        }
        if (Double.isNaN(designDf)) {
            designDf = ReplicateChecks.effectiveDf(whole.rows(), whole.population());
        }
        return own < 0.7 * designDf;
    }
}
