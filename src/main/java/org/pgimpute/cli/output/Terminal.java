package org.pgimpute.cli.output;

import java.io.PrintWriter;
import java.util.regex.Pattern;

/**
 * Where the program writes: results to {@code out}, all else to {@code err}.
 *
 * @param interactive whether somebody is watching, so that progress is worth drawing
 */
public record Terminal(PrintWriter out, PrintWriter err, boolean interactive) {
    private static final Pattern PASSWORD_IN_ADDRESS = Pattern.compile("(://[^:/\\s]*:).*@");
    private static final Pattern PASSWORD_PARAMETER = Pattern.compile("(?i)(password=)[^&\\s]*");

    public void note(String text) {
        err.println(oneLine(text));
        err.flush();
    }

    /** A message may quote a mistyped argument, and that may be a URL with a password. */
    public void error(String text) {
        String masked = PASSWORD_IN_ADDRESS.matcher(text).replaceAll("$1***@");
        note("pgimpute: " + PASSWORD_PARAMETER.matcher(masked).replaceAll("$1***"));
    }

    /** Without control characters, through which a value could steer the terminal. */
    static String oneLine(String text) {
        return text.replaceAll(" *\\p{Cc}+ *", " ");
    }
}
