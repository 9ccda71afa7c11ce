package org.pgimpute.pljava;

import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.SummaryFormat;
import org.pgimpute.summary.SummaryFunctions;

/** The entry points that take and give JSON. SQL wrappers give them their names and columns. */
public final class Functions {
    private Functions() {}

    public static @Nullable String read(
            String function, byte @Nullable [] summary, byte @Nullable [] sample, String arguments)
            throws SQLException {
        if (summary == null) {
            return null;
        }
        return Backend.run(() -> {
            Options given = Options.parse(arguments);
            Summary domain = SummaryFormat.decode(summary);
            return Json.of(
                            switch (function) {
                                case "mean", "total" ->
                                    SummaryFunctions.estimate(
                                                    function.equals("mean"),
                                                    domain,
                                                    sample == null ? domain : SummaryFormat.decode(sample),
                                                    given)
                                            .toJson();
                                case "coefficients" -> SummaryFunctions.coefficients(domain, given.object("options"));
                                case "cell_means" -> SummaryFunctions.cellMeans(domain);
                                default ->
                                    throw Refusal.unknown(
                                            "function",
                                            function,
                                            List.of("mean", "total", "coefficients", "cell_means"));
                            })
                    .toString();
        });
    }
}
