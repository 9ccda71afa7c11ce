package org.pgimpute.summary;

import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** A PSU, or a stratum whose rows are the units. Labels are null where the design has none. */
public record Unit(@Nullable String stratum, @Nullable String psu) implements Comparable<Unit> {
    public static final Unit WHOLE = new Unit(null, null);
    static final Comparator<@Nullable String> LABEL_ORDER = Comparator.nullsLast(Comparator.naturalOrder());

    @Override
    public int compareTo(Unit other) {
        int byStratum = LABEL_ORDER.compare(stratum, other.stratum);
        return byStratum != 0 ? byStratum : LABEL_ORDER.compare(psu, other.psu);
    }
}
