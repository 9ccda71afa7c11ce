package org.pgimpute.table.load;

import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Vectors;
import org.pgimpute.calibration.Constraints;
import org.pgimpute.table.catalog.CalibrationSpec;
import org.pgimpute.table.catalog.CalibrationState;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.sql.Column;

/** A calibration's columns in a scan, and the order-free fingerprints that tell later whether it still fits. */
public final class CalibrationInputs implements Partial {
    public final CalibrationSpec spec;
    public final ScanColumn base;
    public final CrossClassification combinations;
    public final List<ScanColumn> summed;
    private final @Nullable ReplicateHash replicateHash;
    private long fingerprint;
    private long replicateFingerprint;

    /** {@code replicates} is how many base replicate weights the scan reads. */
    public CalibrationInputs(
            Scan scan, CalibrationSpec spec, Function<String, Column> columns, ScanColumn base, int replicates) {
        this.spec = spec;
        this.base = base;
        combinations = scan.groups(spec.cells().stream().map(columns).toList(), null);
        summed = spec.summed().stream().map(columns).map(scan::number).toList();
        replicateHash = replicates > 0 ? new ReplicateHash(replicates) : null;
    }

    /** Adds a batch of base weights to the fingerprints. */
    public void hash(Batch batch) {
        for (int row = 0; row < batch.rows(); row++) {
            long hash = Hashes.mix(combinations.hash(row), base.hash(row));
            for (ScanColumn column : summed) {
                hash = Hashes.mix(hash, column.hash(row));
            }
            fingerprint += hash;
            replicateFingerprint += replicateHash == null ? 0 : Hashes.mix(hash, replicateHash.of(batch, row));
        }
    }

    @Override
    public void write(DataOutput out) throws IOException {
        out.writeLong(fingerprint);
        out.writeLong(replicateFingerprint);
    }

    @Override
    public void merge(PartInput in) throws IOException {
        fingerprint += in.readLong();
        replicateFingerprint += in.readLong();
    }

    public String fingerprint() {
        return Long.toHexString(fingerprint);
    }

    public String replicateFingerprint() {
        return Long.toHexString(replicateFingerprint);
    }

    /** A combination's cell in one margin. */
    public List<String> cellOf(int combination, CalibrationSpec.Margin margin) {
        List<String> all = CalibrationState.Cell.key(combinations.labels(combination));
        List<String> columns = spec.cells();
        return margin.cells().stream()
                .map(name -> all.get(columns.indexOf(name)))
                .toList();
    }

    /**
     * The equations on some points.
     *
     * @param values each summed column at each point
     * @param margins the totals of each margin's cells, in order
     */
    public Constraints constraints(
            int[] combinationOfPoint, List<double[]> values, List<Map<List<String>, double[]>> margins) {
        List<Constraints.Block> blocks = new ArrayList<>();
        for (int m = 0; m < margins.size(); m++) {
            CalibrationSpec.Margin margin = spec.margins().get(m);
            Map<List<String>, Integer> places = new HashMap<>();
            margins.get(m).keySet().forEach(labels -> places.put(labels, places.size()));
            int[] cells = IntStream.range(0, combinations.count())
                    .map(group -> places.getOrDefault(cellOf(group, margin), -1))
                    .toArray();
            for (String name : margin.totals()) {
                int t = margin.totals().indexOf(name);
                blocks.add(new Constraints.Block(
                        margins.get(m).values().stream()
                                .mapToDouble(totals -> totals[t])
                                .toArray(),
                        Vectors.gather(cells, combinationOfPoint),
                        // Only a row without weight can lack the value.
                        name.isEmpty()
                                ? null
                                : Arrays.stream(values.get(spec.summed().indexOf(name)))
                                        .map(x -> Double.isNaN(x) ? 0 : x)
                                        .toArray()));
            }
        }
        return new Constraints(blocks, combinationOfPoint.length);
    }
}
