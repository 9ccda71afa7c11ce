package org.pgimpute.cli.output;

import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;

/** Writes CSV in which a spreadsheet finds no formula. */
public final class SafeCsv {
    private static final CSVFormat FORMAT =
            CSVFormat.RFC4180.builder().setRecordSeparator('\n').get();
    private static final Pattern FORMULA = Pattern.compile("[\\t\\r]|\\s*[-=+@]");
    private static final Pattern NUMBER = Pattern.compile("[-+]?\\d+(\\.\\d+)?([eE][-+]?\\d+)?");

    /** A spreadsheet that is set to semicolons or tabs starts a cell there, whatever the quotes say. */
    private static final Pattern FORMULA_WITHIN = Pattern.compile("([;\\t])(?=[\\s\"]*[-=+@])");

    private SafeCsv() {}

    /** NULL is an empty field. */
    public static void writeRow(Appendable out, List<? extends @Nullable String> values) throws IOException {
        FORMAT.printRecord(out, values.stream().map(SafeCsv::defused).toArray());
    }

    private static @Nullable String defused(@Nullable String value) {
        if (value == null || NUMBER.matcher(value).matches()) {
            return value;
        }
        return (FORMULA.matcher(value).lookingAt() ? "'" : "")
                + FORMULA_WITHIN.matcher(value).replaceAll("$1'");
    }
}
