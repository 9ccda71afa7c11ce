package org.pgimpute.pljava;

import java.security.SecureRandom;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.ScanQuery;
import org.pgimpute.table.sql.SqlFailure;

/** The receiving end of a query that pushes its rows into Java, one by one or batch by batch. */
final class Feed implements AutoCloseable {
    private static final Map<Long, Feed> OPEN = new HashMap<>();

    final long handle = new SecureRandom().nextLong();

    private final ScanQuery query;
    private final Consumer<Batch> batches;
    private @Nullable Batch collecting;
    private int rows;
    private long ranges;
    private @Nullable RuntimeException failure;

    Feed(ScanQuery query, Consumer<Batch> batches) {
        this.query = query;
        this.batches = batches;
        OPEN.put(handle, this);
    }

    /** False ends the query, so that a refusal comes back from {@link #finish} as it was thrown. */
    static boolean offer(long handle, int nullPlace, Consumer<Feed> delivery) {
        Feed feed = OPEN.get(handle);
        if (feed == null) {
            throw Refusal.argument("no scan has this handle", "impute._feed is internal.");
        }
        try {
            feed.query.requireNoNullReplicate(nullPlace);
            delivery.accept(feed);
            return true;
        } catch (SqlFailure cancelled) {
            // PostgreSQL has raised this, and must not go on with the query.
            throw cancelled;
        } catch (RuntimeException refused) {
            feed.failure = refused;
            return false;
        }
    }

    void addRow(
            double[] numbers,
            @Nullable String @Nullable [] labels,
            int @Nullable [] whole,
            double @Nullable [] fractional) {
        Batch batch = collecting != null ? collecting : Batch.allocate(query);
        collecting = batch;
        System.arraycopy(numbers, 0, batch.numbers(), rows * numbers.length, numbers.length);
        if (labels != null) {
            System.arraycopy(labels, 0, batch.labels(), rows * labels.length, labels.length);
        }
        if (whole != null) {
            System.arraycopy(whole, 0, batch.wholeReplicates(), rows * whole.length, whole.length);
        }
        if (fractional != null) {
            System.arraycopy(fractional, 0, batch.replicates(), rows * fractional.length, fractional.length);
        }
        if (++rows == batch.rows()) {
            batches.accept(batch);
            collecting = null;
            rows = 0;
        }
    }

    void addPages(
            long page,
            double @Nullable [] numbers,
            @Nullable String @Nullable [] labels,
            int @Nullable [] whole,
            double @Nullable [] fractional) {
        ranges++;
        if (numbers != null) {
            batches.accept(new Batch(
                    numbers.length / query.numbers().size(),
                    numbers,
                    Objects.requireNonNullElse(labels, new String[0]),
                    Objects.requireNonNullElse(whole, new int[0]),
                    Objects.requireNonNullElse(fractional, new double[0]),
                    page));
        }
    }

    /** Each range of pages must have come once, whichever plan PostgreSQL chose. */
    void expectRanges(long expected) {
        if (failure == null && ranges != expected) {
            throw new IllegalStateException(ranges + " of " + expected + " ranges were read");
        }
    }

    void finish() {
        if (failure != null) {
            throw failure;
        }
        if (collecting != null) {
            batches.accept(collecting.first(rows));
        }
    }

    @Override
    public void close() {
        OPEN.remove(handle);
    }
}
