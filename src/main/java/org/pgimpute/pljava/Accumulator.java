package org.pgimpute.pljava;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.pgimpute.design.Weights;
import org.pgimpute.summary.Row;
import org.pgimpute.summary.Shape;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.Unit;

/** One group of an aggregate: checks each row's arguments and adds them to a summary. */
final class Accumulator {
    private final Summary summary;
    private final Row row;

    Accumulator(Shape shape) {
        summary = new Summary(shape);
        row = new Row(shape.predictors(), 0, shape.replicates());
    }

    Summary summary() {
        return summary;
    }

    long bytes() {
        return summary.bytes();
    }

    void setReplicates(double[] replicates) {
        requireLength("replicate weights", replicates.length, row.weights.length - 1);
        for (int k = 0; k < replicates.length; k++) {
            if (!Weights.usable(replicates[k])) {
                Weights.finite(replicates[k], "replicate weight #" + (k + 1));
            }
        }
        System.arraycopy(replicates, 0, row.weights, 1, replicates.length);
    }

    void setReplicates(int[] replicates) {
        requireLength("replicate weights", replicates.length, row.weights.length - 1);
        double[] weights = row.weights;
        for (int k = 0; k < replicates.length; k++) {
            weights[k + 1] = replicates[k];
        }
    }

    void add(@Nullable Double y, @Nullable Object cell, double[] predictors, double weight, Unit unit) {
        requireLength("predictors", predictors.length, row.values.length - Row.X);
        for (int j = 0; j < predictors.length; j++) {
            row.values[Row.X + j] = Weights.usable(predictors[j])
                    ? predictors[j]
                    : Weights.finite(predictors[j], "predictor #" + (j + 1));
        }
        row.weights[0] = Weights.checked(weight, "the weight");
        row.values[Row.Y] = y == null ? 0 : Weights.finite(y, "y");
        long before = summary.bytes();
        summary.count(unit, 1);
        if (y != null || summary.shape().model() != Shape.Model.OBSERVED) {
            summary.add(cell == null ? null : label(cell, "cell"), unit, row, y != null);
        }
        if (summary.bytes() != before) {
            Handles.grew(summary.bytes() - before);
        }
    }

    static Unit unit(@Nullable Object stratum, @Nullable Object psu) {
        if (stratum == null || psu == null) {
            throw Refusal.nullValue(
                    (stratum == null ? "the stratum" : "the PSU") + " is NULL",
                    "Correct it or filter out the row; without strata, pass a constant.");
        }
        return new Unit(label(stratum, "stratum"), label(psu, "PSU"));
    }

    /** Equal values get equal text, whatever their number type and on whatever server. */
    @SuppressWarnings("JavaUtilDate")
    private static String label(Object value, String role) {
        if (value instanceof String
                || value instanceof Integer
                || value instanceof Long
                || value instanceof Short
                || value instanceof Boolean) {
            return value.toString();
        }
        if (value instanceof Number number) {
            String digits = number.toString();
            return Character.isDigit(digits.charAt(digits.length() - 1))
                    ? new BigDecimal(digits).stripTrailingZeros().toPlainString()
                    : digits;
        }
        if (value instanceof java.sql.Date date) {
            return date.toString() + (date.before(java.sql.Date.valueOf("0001-01-01")) ? " BC" : "");
        }
        throw new Refusal(
                "42804",
                "a " + role + " must be text, a number, a boolean, a date or an enum",
                "Cast it to one of those; to combine columns, use ROW(a, b)::text.");
    }

    private static void requireLength(String what, int length, int expected) {
        if (length != expected) {
            throw new Refusal(
                    "2202E",
                    "one row has " + length + " " + what + " and another has " + expected,
                    "Give every row the same number of " + what + ".");
        }
    }
}
