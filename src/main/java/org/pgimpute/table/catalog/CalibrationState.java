package org.pgimpute.table.catalog;

import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Json;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Options;
import org.pgimpute.calibration.Distance;

/**
 * What a calibration found, as its tables hold it.
 *
 * @param fingerprint a hash of the rows' base weights, cells and summed columns
 * @param replicateFingerprint the same with their base replicate weights
 * @param design the source's design at the time
 * @param linear for each lane, whether it had to be calibrated linearly
 * @param cells for each margin, its cells
 */
public record CalibrationState(
        String fingerprint,
        String replicateFingerprint,
        Options design,
        Notes notes,
        List<Boolean> linear,
        List<List<Cell>> cells) {
    /**
     * One row of a table of totals.
     *
     * @param labels "=" and the label for each column, or empty for NULL
     * @param before what the base weights give for each total
     * @param lambda lane by lane, a coefficient for each total
     */
    public record Cell(List<String> labels, double[] totals, double[] before, double[] lambda) {
        public static List<String> key(List<@Nullable String> labels) {
            return labels.stream()
                    .map(label -> label == null ? "" : "=" + label)
                    .toList();
        }
    }

    /** By this a fill knows the calibration that it was fitted under. It hashes the inputs, as the last bits of λ vary with the order of the rows. */
    public long identity(Distance distance) {
        long hash = Hashes.of(fingerprint + distance.method() + distance.lower() + "," + distance.upper());
        for (List<Cell> margin : cells) {
            for (Cell cell : margin) {
                hash += Arrays.stream(cell.totals)
                        .mapToLong(Hashes::of)
                        .reduce(Hashes.of(cell.labels.toString()), Hashes::mix);
            }
        }
        return hash;
    }

    public JsonObject headJson() {
        return Json.object(
                "fingerprint", fingerprint,
                "replicate_fingerprint", replicateFingerprint,
                "design", design,
                "coded_notes", ModelState.coded(notes));
    }
}
