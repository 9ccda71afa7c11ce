package org.pgimpute.table.view;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.catalog.CompletedColumns;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.StoredModel;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/** The query of an imputed view, or of one of its companions. */
public final class ViewSql {
    /** The imputed view, or one of its two companions. */
    public enum Variant {
        MAIN(""),
        REPLICATES("_replicates"),
        DRAWS("_draws");
        final String suffix;

        Variant(String suffix) {
            this.suffix = suffix;
        }
    }

    /** A column of the view. */
    public record Output(String name, String type, String sql) {}

    final Map<String, Output> outputs = new LinkedHashMap<>();
    private final Source source;
    private final String from;
    private final boolean distributed;

    ViewSql(Variant variant, Source source, Design design, List<StoredModel> stores, boolean distributed) {
        this.source = source;
        this.distributed = distributed;
        source.columns().values().forEach(column -> add(new Output(column.name(), column.type(), column.sql())));
        CompletedColumns completed = new CompletedColumns(
                source,
                stores,
                new CompletedColumns.Reading(
                        variant == Variant.DRAWS ? "d.k" : null, variant == Variant.REPLICATES, null, distributed));
        Set<String> filled = stores.stream()
                .map(StoredModel::spec)
                .filter(spec -> !spec.isDerived())
                .map(FillSpec::target)
                .collect(Collectors.toSet());
        for (Column column : completed.columns()) {
            Output output = new Output(column.name(), column.type(), column.sql());
            if (filled.remove(column.name())) {
                outputs.put(column.name(), output);
            } else {
                add(output);
            }
        }
        filled.forEach(outputs::remove);

        String copies = "";
        if (variant == Variant.REPLICATES) {
            copies = Stream.concat(Stream.ofNullable(design.weight()), design.replicates().stream())
                    .map(Column::number)
                    .collect(joining(", ", " CROSS JOIN LATERAL unnest(ARRAY[", "]) WITH ORDINALITY r (weight, k)"));
            add(new Output("replicate", "integer", "r.k::int - 1"));
            add(new Output("replicate_weight", Column.FLOAT8, "r.weight"));
        } else if (variant == Variant.DRAWS) {
            copies = " CROSS JOIN generate_series(1, "
                    + stores.stream()
                            .mapToInt(store -> store.spec().imputations())
                            .max()
                            .orElse(1) + ") d (k)";
            add(new Output("imputation", "integer", "d.k"));
        }
        // The planner drops the first join. Without it PostgreSQL would pass an UPDATE or a DELETE on to the source.
        from = source.relation().sql() + " s CROSS JOIN (SELECT) read_only" + copies
                + completed.joinsFor(outputs.values().stream().map(Output::sql).collect(joining(" ")));
    }

    /** Keeps the columns that the view has already in their places, as CREATE OR REPLACE demands. */
    List<Output> inOrder(Collection<String> existing) {
        return Stream.concat(existing.stream().filter(outputs::containsKey), outputs.keySet().stream())
                .distinct()
                .map(name -> requireNonNull(outputs.get(name)))
                .toList();
    }

    /** {@code further} is empty, or AND and a condition that is always true. */
    String query(List<Output> columns, String further) {
        return "SELECT "
                + columns.stream()
                        .map(column -> column.sql + " AS " + Sql.name(column.name))
                        .collect(joining(", ")) + " FROM " + from + where(source, further, distributed);
    }

    /** Citus cannot plan an outer join under a condition that reads no column, so there it names one that it never reads. */
    static String where(Source source, String further, boolean distributed) {
        String checks = rowSecurityGuard(source.relation()) + further;
        return " WHERE "
                + (distributed
                        ? "CASE WHEN " + checks + " THEN true ELSE "
                                + source.columns().values().iterator().next().sql() + " IS NULL END"
                        : checks);
    }

    /** A view with its owner's rights would bypass policies that come later, so it fails for the roles that they bind. */
    private static String rowSecurityGuard(Relation relation) {
        return relation.rowSecurity() || !"rp".contains(relation.kind())
                ? "true"
                : "(SELECT "
                        + Sql.failsWhen(
                                relation.rowSecurityActive(),
                                "the source has gained row-level security; have the owner call impute.refresh")
                        + ")";
    }

    private void add(Output output) {
        if (outputs.putIfAbsent(output.name, output) != null) {
            throw new Refusal(
                    "42701",
                    source.relation().describe() + " already has a column " + Refusal.quote(output.name)
                            + ", and the imputed view needs that name",
                    "Rename it, or leave it out of a view of the source.");
        }
    }
}
