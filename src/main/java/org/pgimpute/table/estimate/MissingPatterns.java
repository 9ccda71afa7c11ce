package org.pgimpute.table.estimate;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonObject;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.Json;
import org.pgimpute.base.Limit;
import org.pgimpute.base.LongArrayList;
import org.pgimpute.base.Options;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.DesignCatalog;
import org.pgimpute.table.catalog.ImputedView;
import org.pgimpute.table.load.DesignInputs;
import org.pgimpute.table.scan.Batch;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.PartInput;
import org.pgimpute.table.scan.Partial;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanColumn;
import org.pgimpute.table.scan.ScanTask;
import org.pgimpute.table.scan.Session;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;

/** impute.missing_patterns: which of the named columns are missing together. */
public record MissingPatterns(String relationName, List<String> names) {
    public static MissingPatterns parse(Options arguments) {
        return new MissingPatterns(arguments.required("source"), arguments.texts("columns"));
    }

    /** Counts the gaps as observed, also for an imputed view. Without names, all columns count. */
    public List<JsonObject> run(Session session) {
        Relation relation = Relation.named(session.sql(), relationName).heldForReading(session.sql());
        ImputedView view = ImputedView.find(session.sql(), relation);
        Source source = view == null ? Source.of(relation) : view.forReading(session.sql());
        List<Column> columns = names.isEmpty() ? List.copyOf(source.columns().values()) : source.columns(names);
        Counts found = new Scan(session, source.scanned())
                .run(new PatternsTask(
                        new DesignCatalog(session.sql()).of(source, view).weightOnly(), columns));
        CategoryColumn patterns = found.patterns;
        LongArrayList counts = found.counts;
        DoubleArrayList weights = found.weights;
        double total = weights.doubleStream().sum();
        IntFunction<String> label = code -> requireNonNull(patterns.labels.get(code));
        return IntStream.range(0, counts.size())
                .boxed()
                .sorted(Comparator.<Integer>comparingLong(code -> -counts.getLong(code))
                        .thenComparing(label::apply))
                .map(code -> Json.object(
                        "missing",
                        IntStream.range(0, columns.size())
                                .filter(c -> label.apply(code).charAt(c) == '1')
                                .mapToObj(c -> columns.get(c).name())
                                .toList(),
                        "n",
                        counts.getLong(code),
                        "weighted_share",
                        weights.getDouble(code) / total))
                .toList();
    }

    /** Counts the patterns of some columns. */
    public record PatternsTask(Design design, List<Column> columns) implements ScanTask<Counts> {
        @Override
        public Counts attach(Scan scan) {
            ScanColumn weight = new DesignInputs(scan, design).weight;
            String marks = columns.stream()
                    .map(column -> "CASE WHEN " + column.sql() + " IS NULL THEN '1' ELSE '0' END")
                    .collect(joining(", ", "pg_catalog.concat(VARIADIC ARRAY[", "]::pg_catalog.text[])"));
            Counts found = new Counts(
                    scan.codes(new Column("pattern", marks, "text", "text", 'S')),
                    new LongArrayList(),
                    new DoubleArrayList());
            scan.gather(batch -> found.add(batch, weight), found);
            return found;
        }
    }

    /** The rows and the weight of each pattern. */
    public record Counts(CategoryColumn patterns, LongArrayList counts, DoubleArrayList weights) implements Partial {
        private void add(Batch batch, ScanColumn weight) {
            Limit.PATTERNS.check(patterns.labels.size());
            counts.size(patterns.labels.size());
            weights.size(patterns.labels.size());
            for (int row = 0; row < batch.rows(); row++) {
                counts.elements()[patterns.code(row)]++;
                weights.elements()[patterns.code(row)] += weight.values[row];
            }
        }

        @Override
        public void write(DataOutput out) throws IOException {
            for (int code = 0; code < counts.size(); code++) {
                out.writeLong(counts.getLong(code));
                out.writeDouble(weights.getDouble(code));
            }
        }

        @Override
        public void merge(PartInput in) throws IOException {
            for (int code : in.codes(patterns)) {
                counts.elements()[code] += in.readLong();
                weights.elements()[code] += in.readDouble();
            }
        }
    }
}
