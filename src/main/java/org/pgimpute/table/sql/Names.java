package org.pgimpute.table.sql;

import java.util.UUID;
import java.util.regex.Pattern;
import org.pgimpute.base.Refusal;

/** The names that we derive, and those of our own objects. */
public final class Names {
    private static final Pattern FRESH = Pattern.compile("_impute_[0-9a-f]{12}");

    private Names() {}

    /** A new name for a design or a model table. */
    public static String fresh() {
        return "_impute_" + UUID.randomUUID().toString().substring(24);
    }

    public static String flag(String target) {
        return target + "_imputed";
    }

    /** PostgreSQL would cut a longer name short in silence. */
    public static String fitting(Sql sql, String name) {
        if (name.isEmpty() || sql.holds("octet_length(?::text) > 63", name)) {
            throw new Refusal(
                    "42622",
                    "the name " + Refusal.quote(name) + " is empty or longer than 63 bytes",
                    "Pass a shorter name as view, or rename the column in a view of the source.");
        }
        return name;
    }

    public static Refusal taken(String name) {
        return new Refusal(
                "42P07",
                "the name " + Refusal.quote(name) + " is taken by something that is not this source's imputed view",
                "Pass another name as view, or rename or drop that object.");
    }

    /** Whether some SQL has a name that {@link #fresh} gave. */
    public static boolean areAmong(String sql) {
        return FRESH.matcher(sql).find();
    }
}
