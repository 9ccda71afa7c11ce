package org.pgimpute.table.fill;

import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.Heap;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.base.Wire;
import org.pgimpute.table.catalog.CalibrationSpec;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.load.CalibrationInputs;
import org.pgimpute.table.load.DesignInputs;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanTask;
import org.pgimpute.table.sql.Source;

/** The weights that a calibration is solved on: summed by combination of cells where all totals are counts, else row by row. */
public final class CalibrationPoints implements Partial {
    final CalibrationInputs inputs;
    final int lanes;

    /** Each point's weight in each lane. */
    final List<double[]> points = new ArrayList<>();

    final IntArrayList combinationOfPoint = new IntArrayList();

    /** Each summed column at each point. */
    final List<DoubleArrayList> values;

    /** The combinations that have a row with weight in some lane. */
    final BitSet weighted = new BitSet();

    long rows;

    /** Reads a source's points. */
    public record PointsTask(Source source, Design design, CalibrationSpec spec)
            implements ScanTask<CalibrationPoints> {
        @Override
        public CalibrationPoints attach(Scan scan) {
            return new CalibrationPoints(scan, this);
        }
    }

    private CalibrationPoints(Scan scan, PointsTask task) {
        lanes = task.spec.lanes().size();
        inputs = new CalibrationInputs(
                scan, task.spec, task.source::column, new DesignInputs(scan, task.design).weight, lanes - 1);
        values = Stream.generate(DoubleArrayList::new)
                .limit(inputs.summed.size())
                .toList();
        if (values.isEmpty()) {
            scan.gather(this::accept, this);
        } else {
            scan.listen(this::accept);
        }
    }

    private void accept(Batch batch) {
        inputs.hash(batch);
        rows += batch.rows();
        while (values.isEmpty() && points.size() < inputs.combinations.count()) {
            combinationOfPoint.add(points.size());
            points.add(new double[lanes]);
        }
        Heap.require(
                (8L * lanes + 200) * points.size(), "calibrating " + points.size() + " rows or combinations of cells");
        double[] weights = new double[lanes];
        for (int row = 0; row < batch.rows(); row++) {
            int combination = inputs.combinations.code(row);
            weights[0] = inputs.base.values[row];
            batch.copyReplicates(row, weights);
            if (weights[0] == 0 && Arrays.stream(weights).allMatch(weight -> weight == 0)) {
                continue;
            }
            weighted.set(combination);
            if (values.isEmpty()) {
                Vectors.add(points.get(combination), 1, weights);
            } else {
                addRow(row, combination, weights.clone());
            }
        }
    }

    private void addRow(int row, int combination, double[] weights) {
        points.add(weights);
        combinationOfPoint.add(combination);
        for (int j = 0; j < values.size(); j++) {
            if (inputs.summed.get(j).isNull(row)) {
                throw Refusal.nullValue(
                        "column " + Refusal.quote(inputs.spec.summed().get(j))
                                + " is NULL in a row, and has a known total",
                        "Complete it in the source, or calibrate without that total.");
            }
            values.get(j).add(inputs.summed.get(j).values[row]);
        }
    }

    @Override
    public void write(DataOutput out) throws IOException {
        inputs.write(out);
        out.writeLong(rows);
        Partial.writeCodes(out, weighted);
        for (double[] weights : points) {
            Wire.writeNumbers(out, weights);
        }
    }

    @Override
    public void merge(PartInput in) throws IOException {
        inputs.merge(in);
        rows += in.readLong();
        in.mergeCodes(inputs.combinations, weighted);
        for (int combination : in.codes(inputs.combinations)) {
            Vectors.add(points.get(combination), 1, Wire.readNumbers(in, lanes));
        }
    }
}
