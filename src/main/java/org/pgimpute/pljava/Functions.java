package org.pgimpute.pljava;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Heap;
import org.pgimpute.base.Json;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.SummaryFormat;
import org.pgimpute.table.Engine;
import org.pgimpute.table.estimate.ResultRows;

/** The entry points that take and give JSON. SQL wrappers give them their names and columns. */
public final class Functions extends EntryPoints {
    private Functions() {}

    public static @Nullable String read(
            String function, byte @Nullable [] summary, byte @Nullable [] sample, String arguments)
            throws SQLException {
        if (summary == null) {
            return null;
        }
        loadClasses();
        return Backend.run(() -> {
            Options given = Options.parse(arguments);
            Summary domain = SummaryFormat.decode(summary);
            return Json.of(
                            switch (function) {
                                case "mean", "total" ->
                                    ResultRows.of(SummaryFunctions.estimate(
                                            function.equals("mean"),
                                            domain,
                                            sample == null ? domain : SummaryFormat.decode(sample),
                                            given));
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

    public static Iterator<String> call(String function, String arguments) throws SQLException {
        loadClasses();
        return Backend.run(() -> {
            Connection connection = Backend.connection();
            Iterator<JsonObject> rows = ExitGuard.around(() -> new Engine(connection, new InternalReader(connection))
                            .call(function, Options.parse(arguments)))
                    .iterator();
            return new Iterator<String>() {
                @Override
                public boolean hasNext() {
                    return rows.hasNext();
                }

                @Override
                public String next() {
                    return rows.next().toString();
                }
            };
        });
    }

    /** Runs a node's part of a cluster's scan. */
    public static String summarise(String request, int node, String shards) throws SQLException {
        loadClasses();
        return Backend.run(() -> {
            Connection connection = Backend.connection();
            return ExitGuard.around(
                    () -> new Engine(connection, new InternalReader(connection)).summarise(request, node, shards));
        });
    }

    /** Takes one row of a scan that cannot go by pages; false ends the scan. */
    public static boolean feed(
            long handle,
            double[] numbers,
            @Nullable String @Nullable [] labels,
            int @Nullable [] whole,
            double @Nullable [] fractional,
            int nullPlace)
            throws SQLException {
        loadClasses();
        return offer(handle, nullPlace, feed -> feed.addRow(numbers, labels, whole, fractional));
    }

    /** Takes the rows of a range of pages from a parallel worker; false ends the scan. */
    public static boolean feedBatch(
            long handle,
            long page,
            double @Nullable [] numbers,
            @Nullable String @Nullable [] labels,
            int @Nullable [] whole,
            double @Nullable [] fractional,
            int nullPlace)
            throws SQLException {
        loadClasses();
        return offer(handle, nullPlace, feed -> feed.addPages(page, numbers, labels, whole, fractional));
    }

    private static boolean offer(long handle, int nullPlace, Consumer<Feed> delivery) throws SQLException {
        try {
            return Feed.offer(handle, nullPlace, delivery);
        } catch (RuntimeException | OutOfMemoryError | NoClassDefFoundError failure) {
            throw Backend.translate(failure);
        }
    }

    public static String pool(String function, String numbers) throws SQLException {
        loadClasses();
        return Backend.run(() -> {
            double[] rows = JsonParser.parseString(numbers).getAsJsonArray().asList().stream()
                    .mapToDouble(Json::number)
                    .toArray();
            return (function.equals("pool") ? Pooling.imputations(rows) : Pooling.replicates(rows)).toString();
        });
    }

    /** Refuses a large argument while it is still in SQL: PL/Java aborts the backend if the heap has no room for it. */
    public static boolean admit(String what, long count) throws SQLException {
        loadClasses();
        return Backend.run(() -> {
            switch (what) {
                case "predictor" -> Limit.PREDICTORS.check(count);
                case "replicate weight" -> Limit.REPLICATES.check(count);
                case "estimate" -> Limit.POOLED_ROWS.check(count);
                // Twice the bytes, as a large array can take up to that much of a heap that is split into regions.
                default -> Heap.requireFree(2 * count, "reading these summaries");
            }
            return true;
        });
    }
}
