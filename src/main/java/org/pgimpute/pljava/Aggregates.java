package org.pgimpute.pljava;

import static java.util.Objects.requireNonNull;
import static org.pgimpute.summary.SummaryLayout.Model.CELL_MEAN;
import static org.pgimpute.summary.SummaryLayout.Model.OBSERVED;
import static org.pgimpute.summary.SummaryLayout.Model.REGRESSION;

import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.SummaryFormat;
import org.pgimpute.summary.SummaryLayout;
import org.pgimpute.summary.Unit;

/** The transition and final functions of the aggregates. A handle of 0 is the state before the first row. */
public final class Aggregates extends EntryPoints {
    private static final double[] NONE = {};

    private Aggregates() {}

    /** A row's place in the design: replicate weights as double[] or int[], or a stratum and a PSU. */
    private record Place(
            SummaryLayout.Units units,
            @Nullable Object first,
            @Nullable Object second) {
        static final Place ROW = new Place(SummaryLayout.Units.ROWS, null, null);

        static Place replicates(Object weights) {
            return new Place(SummaryLayout.Units.REPLICATES, weights, null);
        }

        static Place psu(@Nullable Object stratum, @Nullable Object psu) {
            return new Place(SummaryLayout.Units.PSUS, stratum, psu);
        }
    }

    public static long observed(long handle, @Nullable Double y) throws SQLException {
        loadClasses();
        return add(handle, OBSERVED, y, null, NONE, 1, Place.ROW);
    }

    public static long observed(long handle, @Nullable Double y, double weight) throws SQLException {
        loadClasses();
        return add(handle, OBSERVED, y, null, NONE, weight, Place.ROW);
    }

    public static long observed(long handle, @Nullable Double y, double weight, double[] replicates)
            throws SQLException {
        loadClasses();
        return add(handle, OBSERVED, y, null, NONE, weight, Place.replicates(replicates));
    }

    public static long observed(long handle, @Nullable Double y, double weight, int[] replicates) throws SQLException {
        loadClasses();
        return add(handle, OBSERVED, y, null, NONE, weight, Place.replicates(replicates));
    }

    public static long observed(
            long handle, @Nullable Double y, double weight, @Nullable Object stratum, @Nullable Object psu)
            throws SQLException {
        loadClasses();
        return add(handle, OBSERVED, y, null, NONE, weight, Place.psu(stratum, psu));
    }

    public static long cellMean(long handle, @Nullable Double y, @Nullable Object cell) throws SQLException {
        loadClasses();
        return add(handle, CELL_MEAN, y, cell, NONE, 1, Place.ROW);
    }

    public static long cellMean(long handle, @Nullable Double y, @Nullable Object cell, double weight)
            throws SQLException {
        loadClasses();
        return add(handle, CELL_MEAN, y, cell, NONE, weight, Place.ROW);
    }

    public static long cellMean(
            long handle, @Nullable Double y, @Nullable Object cell, double weight, double[] replicates)
            throws SQLException {
        loadClasses();
        return add(handle, CELL_MEAN, y, cell, NONE, weight, Place.replicates(replicates));
    }

    public static long cellMean(long handle, @Nullable Double y, @Nullable Object cell, double weight, int[] replicates)
            throws SQLException {
        loadClasses();
        return add(handle, CELL_MEAN, y, cell, NONE, weight, Place.replicates(replicates));
    }

    public static long cellMean(
            long handle,
            @Nullable Double y,
            @Nullable Object cell,
            double weight,
            @Nullable Object stratum,
            @Nullable Object psu)
            throws SQLException {
        loadClasses();
        return add(handle, CELL_MEAN, y, cell, NONE, weight, Place.psu(stratum, psu));
    }

    public static long regression(long handle, @Nullable Double y, double[] x) throws SQLException {
        loadClasses();
        return add(handle, REGRESSION, y, null, x, 1, Place.ROW);
    }

    public static long regression(long handle, @Nullable Double y, double[] x, double weight) throws SQLException {
        loadClasses();
        return add(handle, REGRESSION, y, null, x, weight, Place.ROW);
    }

    public static long regression(long handle, @Nullable Double y, double[] x, double weight, double[] replicates)
            throws SQLException {
        loadClasses();
        return add(handle, REGRESSION, y, null, x, weight, Place.replicates(replicates));
    }

    public static long regression(long handle, @Nullable Double y, double[] x, double weight, int[] replicates)
            throws SQLException {
        loadClasses();
        return add(handle, REGRESSION, y, null, x, weight, Place.replicates(replicates));
    }

    public static long regression(
            long handle, @Nullable Double y, double[] x, double weight, @Nullable Object stratum, @Nullable Object psu)
            throws SQLException {
        loadClasses();
        return add(handle, REGRESSION, y, null, x, weight, Place.psu(stratum, psu));
    }

    public static long observed(long handle, @Nullable Double y, @Nullable Double weight) throws SQLException {
        loadClasses();
        return observed(handle, y, present(weight));
    }

    public static long observed(
            long handle, @Nullable Double y, @Nullable Double weight, @Nullable Object stratum, @Nullable Object psu)
            throws SQLException {
        loadClasses();
        return observed(handle, y, present(weight), stratum, psu);
    }

    public static long cellMean(long handle, @Nullable Double y, @Nullable Object cell, @Nullable Double weight)
            throws SQLException {
        loadClasses();
        return cellMean(handle, y, cell, present(weight));
    }

    public static long cellMean(
            long handle,
            @Nullable Double y,
            @Nullable Object cell,
            @Nullable Double weight,
            @Nullable Object stratum,
            @Nullable Object psu)
            throws SQLException {
        loadClasses();
        return cellMean(handle, y, cell, present(weight), stratum, psu);
    }

    private static double present(@Nullable Double weight) throws SQLException {
        if (weight == null) {
            throw Backend.translate(Refusal.nullValue("the weight is NULL", "Correct it or filter out the row."));
        }
        return weight;
    }

    public static byte[] finish(long handle) throws SQLException {
        loadClasses();
        return Backend.run(() -> SummaryFormat.encode(Handles.close(handle).summary()));
    }

    /** NULL summaries, which stand for no rows, are passed over. */
    public static byte @Nullable [] merge(byte[] @Nullable [] summaries) throws SQLException {
        loadClasses();
        List<byte[]> present = Arrays.stream(summaries).filter(Objects::nonNull).toList();
        if (present.isEmpty()) {
            return null;
        }
        return Backend.run(() -> {
            Summary merged = SummaryFormat.decode(present.get(0));
            present.stream().skip(1).map(SummaryFormat::decode).forEach(merged::merge);
            return SummaryFormat.encode(merged);
        });
    }

    private static long add(
            long handle,
            SummaryLayout.Model model,
            @Nullable Double y,
            @Nullable Object cell,
            double[] x,
            double weight,
            Place place)
            throws SQLException {
        try {
            long state = handle != 0 ? handle : open(model, x, place);
            Accumulator accumulator = Handles.get(state);
            if (place.units == SummaryLayout.Units.REPLICATES && place.first instanceof int[] whole) {
                accumulator.setReplicates(whole);
            } else if (place.units == SummaryLayout.Units.REPLICATES && place.first instanceof double[] fractional) {
                accumulator.setReplicates(fractional);
            }
            accumulator.add(
                    y,
                    cell,
                    x,
                    weight,
                    place.units == SummaryLayout.Units.PSUS ? accumulator.unit(place.first, place.second) : Unit.WHOLE);
            return state;
        } catch (RuntimeException | OutOfMemoryError | NoClassDefFoundError failure) {
            throw Backend.translate(failure);
        }
    }

    private static long open(SummaryLayout.Model model, double[] x, Place place) {
        int replicates = place.units == SummaryLayout.Units.REPLICATES
                ? java.lang.reflect.Array.getLength(requireNonNull(place.first))
                : 0;
        if (place.units == SummaryLayout.Units.REPLICATES && replicates == 0) {
            throw Refusal.data(
                    "the array of replicate weights is empty",
                    "Pass the survey's replicate weights, or leave the argument out.");
        }
        return Handles.open(new Accumulator(new SummaryLayout(model, place.units, x.length, replicates)));
    }
}
