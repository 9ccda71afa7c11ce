package org.pgimpute.pljava;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.BatchReader;
import org.pgimpute.table.scan.ScanQuery;
import org.pgimpute.table.sql.Sql;

/**
 * Reads rows inside the server, where fetching them one by one costs twenty times the scan. A table comes as arrays
 * over ranges of its pages, which parallel workers build if it is large. Anything else has no ctid, and pushes each row.
 */
final class InternalReader implements BatchReader {
    /** One JVM takes all batches, and cannot keep up with more. */
    private static final int MOST_WORKERS = 4;

    private static final String WORKERS_OF_PARTIAL_AGGREGATE =
            "strict $.** ? (@.Plans[0].\"Partial Mode\" == \"Partial\" && exists(@.\"Workers Planned\")).\"Workers Planned\"";

    private final Connection connection;

    InternalReader(Connection connection) {
        this.connection = connection;
    }

    @Override
    public void read(ScanQuery query, Consumer<Batch> batches) throws SQLException {
        try (Feed feed = new Feed(query, batches)) {
            int workers = query.isLarge() ? plannedWorkers(query) : 0;
            if (query.pages() < 0) {
                readRows(query, feed);
            } else if (workers > 0) {
                readInParallel(query, feed, workers);
            } else {
                readPages(query, feed);
            }
            feed.finish();
        }
    }

    private void readPages(ScanQuery query, Feed feed) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.setFetchSize(1);
            try (ResultSet rows = statement.executeQuery(new BatchSql(query).byPages())) {
                while (rows.next()) {
                    query.requireNoNullReplicate(rows.getInt(5));
                    feed.addPages(
                            rows.getLong(6),
                            rows.getObject(1, double[].class),
                            rows.getObject(2, String[].class),
                            rows.getObject(3, int[].class),
                            rows.getObject(4, double[].class));
                }
            }
        }
    }

    /** PostgreSQL knows its settings, and whether the table, its policies and the expressions are safe in a worker. */
    private int plannedWorkers(ScanQuery query) {
        int cores = Runtime.getRuntime().availableProcessors();
        String aggregate = new BatchSql(query).asAggregate();
        // The leader would read a temporary model for an aggregate, but each worker must for its batches.
        if (cores == 1 || aggregate.contains("\"pg_temp")) {
            return 0;
        }
        List<String> planned = new Sql(connection).texts("""
                SELECT pg_catalog.jsonb_path_query(impute._plan(?)::pg_catalog.jsonb,
                  ?::pg_catalog.text::pg_catalog.jsonpath)""", aggregate, WORKERS_OF_PARTIAL_AGGREGATE);
        return planned.isEmpty() ? 0 : Math.min(Math.min(cores, MOST_WORKERS), Integer.parseInt(planned.get(0)));
    }

    /** A worker's queue holds less than a batch, so it would stand still while the leader built one of its own. */
    private void readInParallel(ScanQuery query, Feed feed, int workers) {
        BatchSql batches = new BatchSql(query);
        String text = "SELECT FROM (" + batches.byPagesInBranches(workers, feed.handle)
                + " OFFSET 0) b WHERE NOT impute._feed_batch('" + feed.handle + "', (b.batch).page, "
                + BatchSql.columnsOf("(b.batch)") + ") LIMIT 1";
        Sql sql = new Sql(connection);
        sql.with(
                Map.of(
                        "max_parallel_workers_per_gather",
                        String.valueOf(workers),
                        "parallel_leader_participation",
                        workers > 1 ? "off" : "on"),
                () -> sql.rows("SELECT impute._in_parallel(?)", text));
        feed.expectRanges(batches.ranges());
    }

    private void readRows(ScanQuery query, Feed feed) throws SQLException {
        String text = "SELECT 1 FROM (" + new BatchSql(query).byRow() + ") b WHERE NOT impute._feed('" + feed.handle
                + "', " + BatchSql.columnsOf("b") + ") LIMIT 1";
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(text)) {
            rows.next();
        }
    }
}
