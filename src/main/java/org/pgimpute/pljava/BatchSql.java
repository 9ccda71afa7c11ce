package org.pgimpute.pljava;

import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.pgimpute.table.scan.ScanQuery;
import org.pgimpute.table.sql.Sql;

/** The queries that give a scan's rows as arrays: {@code numbers, labels, whole, fractional, null_place}. */
record BatchSql(ScanQuery query) {
    /** The columns of a row, as arguments. */
    static String columnsOf(String row) {
        return "%1$s.numbers, %1$s.labels, %1$s.whole, %1$s.fractional, %1$s.null_place".formatted(row);
    }

    /** An array for each row. */
    String byRow() {
        return "SELECT " + checked() + " FROM (SELECT " + arrays(array -> array) + " FROM " + query.from()
                + " OFFSET 0) b";
    }

    /** An array for each range of pages, and last the first page of the range. Those of an empty range are NULL. */
    String byPages() {
        return byPages(0, ranges());
    }

    /**
     * The same as a column {@code batch}, in branches that parallel workers take one each. PostgreSQL plans a worker for
     * each doubling of their number.
     */
    String byPagesInBranches(int workers, long handle) {
        long branches = Math.min(ranges(), Math.max(2, 1 << (workers - 1)));
        return LongStream.range(0, branches)
                .mapToObj(k ->
                        branch("pgimpute" + handle + "_" + k, ranges() * k / branches, ranges() * (k + 1) / branches))
                .collect(Collectors.joining(" UNION ALL "));
    }

    private String branch(String cursor, long firstRange, long endRange) {
        return "SELECT impute._next_batch('" + cursor + "', " + Sql.literal(byPages(firstRange, endRange))
                + ", k OPERATOR(pg_catalog.=) " + firstRange + ", k OPERATOR(pg_catalog.=) " + (endRange - 1)
                + ") AS batch FROM pg_catalog.generate_series(" + firstRange + ", " + (endRange - 1) + ") k";
    }

    /** An aggregate of the same values. If PostgreSQL would compute that in parallel, workers may build the batches. */
    String asAggregate() {
        return "SELECT " + arrays(array -> "pg_catalog.count(" + array + ")") + " FROM " + query.from();
    }

    long ranges() {
        return query.pages() / query.pagesPerBatch() + 1;
    }

    private String byPages(long firstRange, long endRange) {
        int step = query.pagesPerBatch();
        // The table's last range is open, in case it has grown since it was measured.
        String end = "CASE WHEN page OPERATOR(pg_catalog.<) " + (ranges() - 1) * step
                + " THEN page OPERATOR(pg_catalog.+) " + step + " ELSE 4294967295 END";
        return "SELECT " + checked() + ", page FROM pg_catalog.generate_series(" + firstRange * step + "::bigint, "
                + (endRange - 1) * step + "::bigint, " + step + "::bigint) page, LATERAL (SELECT "
                + arrays(array -> "pg_catalog.array_agg(" + array + ")") + " FROM " + query.from() + " WHERE "
                + ScanQuery.pageRange("page", end) + ") b";
    }

    /** The numbers, the labels and the replicate weights of a row, as arrays of these names. */
    private String arrays(UnaryOperator<String> collect) {
        BiFunction<List<String>, String, String> array = (items, type) ->
                items.isEmpty() ? "NULL::" + type + "[]" : collect.apply("ARRAY[" + String.join(", ", items) + "]");
        return array.apply(query.numbers(), "") + " AS numbers, " + array.apply(query.labels(), "pg_catalog.text")
                + " AS labels, " + array.apply(query.replicates(), "int") + " AS replicates";
    }

    /** Those arrays, then where the first NULL replicate weight is. PL/Java would read it as 0. */
    private String checked() {
        String sound = "pg_catalog.num_nulls(VARIADIC b.replicates) OPERATOR(pg_catalog.=) 0";
        String replicates = "CASE WHEN " + sound + " THEN b.replicates END";
        return "b.numbers, b.labels, " + (query.wholeReplicates() ? replicates : "NULL::int[]") + " AS whole, "
                + (query.wholeReplicates() ? "NULL::double precision[]" : replicates) + " AS fractional, CASE WHEN NOT "
                + sound
                + " THEN pg_catalog.array_position(pg_catalog.string_to_array(pg_catalog.array_to_string(b.replicates, ',', '*'), ','), '*') ELSE 0 END AS null_place";
    }
}
