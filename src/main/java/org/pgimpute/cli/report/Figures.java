package org.pgimpute.cli.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Numbers as the page prints them, the same in every locale. */
final class Figures {
    private static final String UNKNOWN = "–";

    private Figures() {}

    static String count(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }

    static String percent(double share) {
        if (share > 0 && share < 0.0005) {
            return "<0.1%";
        }
        return Double.isFinite(share) ? String.format(Locale.ROOT, "%.1f%%", 100 * share) : UNKNOWN;
    }

    static String ratio(double ratio) {
        return Double.isFinite(ratio) ? String.format(Locale.ROOT, "%.2f", ratio) : ratio > 0 ? "∞" : UNKNOWN;
    }

    /** To the place of the second digit of the standard error: later digits are noise. */
    static String rounded(double value, double stdError) {
        if (!Double.isFinite(value)) {
            return UNKNOWN;
        }
        BigDecimal exact = BigDecimal.valueOf(value);
        if (stdError > 1e-12 * Math.abs(value)) {
            return decimal(exact, 1 - (int) Math.floor(Math.log10(stdError)));
        }
        BigDecimal brief = exact.round(new MathContext(6)).stripTrailingZeros();
        return decimal(brief, brief.scale());
    }

    static String decimal(BigDecimal value, int places) {
        if (Math.abs(places) > 9) {
            return value.round(new MathContext(6)).stripTrailingZeros().toString();
        }
        return String.format(Locale.ROOT, "%,." + Math.max(0, places) + "f", value);
    }
}
