package org.pgimpute.table.estimate;

import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.pgimpute.base.Wire;
import org.pgimpute.table.scan.CrossClassification;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;

/** The weighted variance of a column in each group of a scan, summed about the group's first value so that its size costs no precision. */
final class Spreads implements Partial {
    /** For each group its origin, Σ w, Σ w (y − origin) and Σ w (y − origin)². */
    private final List<double[]> sums = new ArrayList<>();

    private final CrossClassification groups;

    Spreads(Scan scan, ScanColumn y, ScanColumn weight, CrossClassification groups) {
        this.groups = groups;
        scan.gather(
                batch -> {
                    while (sums.size() < groups.count()) {
                        sums.add(new double[4]);
                    }
                    for (int row = 0; row < batch.rows(); row++) {
                        if (groups.code(row) >= 0 && !y.isNull(row)) {
                            double[] own = sums.get(groups.code(row));
                            own[0] = own[1] == 0 && own[3] == 0 ? y.values[row] : own[0];
                            double distance = y.values[row] - own[0];
                            own[1] += weight.values[row];
                            own[2] += weight.values[row] * distance;
                            own[3] += weight.values[row] * distance * distance;
                        }
                    }
                },
                this);
    }

    @Override
    public void write(DataOutput out) throws IOException {
        for (double[] own : sums) {
            Wire.writeNumbers(out, own);
        }
    }

    @Override
    public void merge(PartInput in) throws IOException {
        for (int group : in.codes(groups)) {
            double[] own = sums.get(group);
            double[] other = Wire.readNumbers(in, own.length);
            own[0] = own[1] == 0 && own[3] == 0 ? other[0] : own[0];
            double shift = other[0] - own[0];
            own[1] += other[1];
            own[2] += other[2] + shift * other[1];
            own[3] += other[3] + 2 * shift * other[2] + shift * shift * other[1];
        }
    }

    double about(double mean, int[] chosen) {
        double squares = 0;
        double size = 0;
        for (int group : chosen) {
            double[] own = sums.get(group);
            double shift = own[0] - mean;
            squares += own[3] + 2 * shift * own[2] + shift * shift * own[1];
            size += own[1];
        }
        return squares / size;
    }
}
