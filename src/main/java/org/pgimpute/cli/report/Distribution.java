package org.pgimpute.cli.report;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A column's observed and filled values, side by side.
 *
 * @param bins the steps of a histogram, one for each bar; null where the bars are categories
 * @param levels how many distinct values there are
 */
record Distribution(
        long observedRows,
        long filledRows,
        long emptyRows,
        long levels,
        @Nullable Axis bins,
        List<Bar> bars) {

    /** The shares of the observed rows' weight and of the filled rows'. A bin has no label, nor has "all others". */
    record Bar(@Nullable String label, double observed, double filled) {}

    double tallest() {
        return bars.stream()
                .mapToDouble(bar -> Math.max(bar.observed(), bar.filled()))
                .max()
                .orElse(0);
    }
}
