package org.pgimpute.cli.csv;

import it.unimi.dsi.fastutil.doubles.Double2LongAVLTreeMap;
import it.unimi.dsi.fastutil.doubles.DoubleOpenHashSet;
import it.unimi.dsi.fastutil.doubles.DoubleSet;
import java.util.List;
import org.pgimpute.base.Json;

/** Spots numbers in a column that are more likely a survey's code for "no answer" than an answer. */
final class Spikes {
    private static final DoubleSet SUSPECTS = suspects();

    private final Double2LongAVLTreeMap counts = new Double2LongAVLTreeMap();
    private long values;
    private double least = Double.POSITIVE_INFINITY;
    private double greatest = Double.NEGATIVE_INFINITY;

    /** Runs of 7, 8 or 9 of either sign, such as 777 and -99, those like 997 and 998, and -1. */
    private static DoubleSet suspects() {
        DoubleSet suspects = new DoubleOpenHashSet(new double[] {-1, -7, -8, -9});
        for (double nines = 99; nines < 1e11; nines = 10 * nines + 9) {
            for (double code : new double[] {nines, nines - 1, nines - 2, nines / 9 * 8, nines / 9 * 7}) {
                suspects.add(code);
                suspects.add(-code);
            }
        }
        return suspects;
    }

    void add(double value) {
        values++;
        if (SUSPECTS.contains(value)) {
            counts.addTo(value, 1);
        } else {
            least = Math.min(least, value);
            greatest = Math.max(greatest, value);
        }
    }

    List<String> warnings(String column) {
        return counts.double2LongEntrySet().stream()
                .filter(entry -> standsOut(entry.getDoubleKey(), entry.getLongValue()))
                .map(entry -> {
                    String code = Json.brief(entry.getDoubleKey());
                    return "Warning: " + column + " is " + code + " in " + entry.getLongValue() + " of " + values
                            + " values. If that is a code for no answer, add --missing " + column + "=" + code + ".";
                })
                .toList();
    }

    private boolean standsOut(double code, long count) {
        if (least > greatest) {
            return false;
        }
        if (code == -1) {
            return least >= 0 && greatest > 1 && isCommon(count);
        }
        double size = Math.abs(code);
        double reach = Math.max(0, code > 0 ? greatest : -least);
        return (size > 5 * reach && (size >= 99 || (code == -9 && least >= 0)))
                || (size > 1.25 * reach && isCommon(count))
                || (size >= 999 && count >= 5 && count * 100 >= values);
    }

    private boolean isCommon(long count) {
        return count >= 2 && count * 200 >= values;
    }
}
