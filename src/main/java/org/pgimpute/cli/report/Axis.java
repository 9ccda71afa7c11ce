package org.pgimpute.cli.report;

import java.math.BigDecimal;
import java.math.RoundingMode;

/** A range in equal steps of a round size. Decimal, so that a tick or the edge of a bin is exactly what it reads. */
record Axis(BigDecimal start, BigDecimal step, int steps) {
    /** Covers the range in about {@code wanted} steps or fewer, each 1, 2 or 5 times a power of ten. */
    static Axis covering(double low, double high, int wanted) {
        double size = Math.max(Math.abs(low), Math.abs(high));
        // A range that is only rounding error is drawn as one value.
        if (high - low <= 1e-12 * size) {
            double room = size == 0 ? 1 : size / 10;
            return covering(low - room, high + room, wanted);
        }
        double least = (high - low) / wanted;
        int exponent = (int) Math.floor(Math.log10(least));
        double leading = least / Math.pow(10, exponent);
        BigDecimal step = BigDecimal.valueOf(leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10)
                .scaleByPowerOfTen(exponent);
        BigDecimal first = BigDecimal.valueOf(low).divide(step, 0, RoundingMode.FLOOR);
        BigDecimal last = BigDecimal.valueOf(high).divide(step, 0, RoundingMode.CEILING);
        return new Axis(first.multiply(step), step, last.subtract(first).intValueExact());
    }

    BigDecimal tick(int index) {
        return start.add(step.multiply(BigDecimal.valueOf(index)));
    }

    String label(int index) {
        return Figures.decimal(tick(index), step.stripTrailingZeros().scale());
    }

    /** 0 at the start and 1 at the end. */
    double fraction(double value) {
        return (value - start.doubleValue()) / (step.doubleValue() * steps);
    }
}
