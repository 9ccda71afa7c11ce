package org.pgimpute.table.catalog;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.method.model.Imputer;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Names;
import org.pgimpute.table.sql.Source;

/** The SQL of a view's filled and derived columns and their flags, over its source's alias {@code s}. Each step reads those before it. */
public final class CompletedColumns {
    /** Longer SQL is computed once, in a join. Else steps that each read all earlier ones would double in length. */
    private static final int MOST_INLINED = 12_000;

    /** PostgreSQL stores all earlier columns again with each join. Later steps look their values up, unless others read them. */
    private static final int MOST_JOINS = 8;

    private final Source observed;
    private final Reading reading;
    private final Map<String, Column> made = new LinkedHashMap<>();
    private final Map<String, String> joins = new LinkedHashMap<>();

    /**
     * Which values to give, and how.
     *
     * @param imputation the SQL of its number; null for the first
     * @param byReplicate whether to fill again under the replicate {@code r.k}, leaving out what cannot be
     * @param prefix what a scan's aliases start with; null in a view, which joins the models' tables
     * @param onlyJoins for a view of a Citus table, whose workers can be sent a model but cannot look a value up in it
     */
    public record Reading(
            @Nullable String imputation,
            boolean byReplicate,
            @Nullable String prefix,
            boolean onlyJoins) {
        /** A scan goes by ranges of pages, and would build the hash of a join for each. So it looks values up. */
        public static Reading inScan(int imputation) {
            return new Reading(
                    imputation == 0 ? null : String.valueOf(imputation + 1), false, "i" + imputation + "_", false);
        }
    }

    /** The steps must be in order. */
    public CompletedColumns(Source observed, List<StoredModel> stores, Reading reading) {
        this.observed = observed;
        this.reading = reading;
        Set<String> read =
                stores.stream().flatMap(store -> store.spec().after().stream()).collect(Collectors.toSet());
        if (!add(stores, read, false)) {
            made.clear();
            joins.clear();
            add(stores, read, true);
        }
    }

    /**
     * Either writes each value out wherever it is read, which runs fastest, or computes it once in a join. The first gives up,
     * with false, when the SQL grows too long: PostgreSQL's JIT compiler would take minutes over it.
     */
    private boolean add(List<StoredModel> stores, Set<String> read, boolean once) {
        for (StoredModel store : stores) {
            if (reading.byReplicate && !store.spec().isReplicable(observed)) {
                continue;
            }
            boolean isRead = read.contains(store.spec().target());
            List<Column> own = store.spec().isDerived() ? derive(store, once) : fill(store, isRead, once);
            Column value = own.get(0);
            Column flag = own.get(1);
            boolean longFlag = isRead && flag.sql().length() > MOST_INLINED;
            if (!once && ((isRead && value.sql().length() > MOST_INLINED) || (longFlag && reading.onlyJoins))) {
                return false;
            }
            made.put(value.name(), isRead && once ? computedOnce(value) : value);
            made.put(flag.name(), longFlag ? computedOnce(flag) : flag);
        }
        return true;
    }

    /** Each step's column, then its flag. */
    public Collection<Column> columns() {
        return made.values();
    }

    /** The row as the view shows it. */
    public Source all() {
        return observed.with(made.values());
    }

    /** The row as a step reads it: its own targets as they were observed, and what it rests on completed. */
    public Source inputs(FillSpec spec) {
        return spec.after().isEmpty()
                ? observed
                : observed.with(spec.after().stream()
                        .flatMap(name -> Stream.of(name, Names.flag(name)))
                        .flatMap(name -> Stream.ofNullable(made.get(name)))
                        .toList());
    }

    /** The joins that some SQL needs, directly or by way of others. */
    public String joinsFor(String sql) {
        List<String> aliases = List.copyOf(joins.keySet());
        StringBuilder needed = new StringBuilder();
        for (int k = aliases.size() - 1; k >= 0; k--) {
            String used = aliases.get(k) + ".";
            if (sql.contains(used) || needed.indexOf(used) >= 0) {
                needed.insert(0, joins.get(aliases.get(k)));
            }
        }
        return needed.toString();
    }

    private String alias() {
        return Objects.requireNonNullElse(reading.prefix, "") + "j" + joins.size();
    }

    private String join(String table, UnaryOperator<String> condition) {
        String alias = alias();
        joins.put(alias, " LEFT JOIN " + table + " " + alias + " ON " + condition.apply(alias));
        return alias;
    }

    private Column computedOnce(Column column) {
        String alias = alias();
        joins.put(alias, " CROSS JOIN LATERAL (SELECT " + column.sql() + " AS value OFFSET 0) " + alias);
        return column.withSql(alias + ".value");
    }

    private String isStored(StoredModel store, boolean once) {
        if (store.name().isEmpty()) {
            return "true";
        }
        String query = store.tables().requirePresent("model");
        return allowsNoSubquery(once) ? join(query, _alias -> "true") + ".present" : query;
    }

    /** Citus refuses a subquery within a lateral one. */
    private boolean allowsNoSubquery(boolean once) {
        return once && reading.onlyJoins;
    }

    private static Column flag(FillSpec spec, String condition) {
        return new Column(Names.flag(spec.target()), "(" + condition + ")", "boolean", "bool", 'B');
    }

    private List<Column> derive(StoredModel store, boolean once) {
        FillSpec spec = store.spec();
        StepSql step = new StepSql(spec, inputs(spec));
        return List.of(step.derivedColumn(), flag(spec, step.anyInputFilled() + " AND " + isStored(store, once)));
    }

    private List<Column> fill(StoredModel store, boolean isRead, boolean once) {
        FillSpec spec = store.spec();
        Source inputs = inputs(spec);
        Column target = observed.column(spec.target());
        // A gate has no index to look values up by.
        boolean joined = store.tables().gated()
                || reading.onlyJoins
                || (reading.prefix == null && (isRead || joins.size() < MOST_JOINS));
        ModelSql.Subqueries subqueries = allowsNoSubquery(once)
                ? ModelSql.Subqueries.NONE
                : joined && isRead && once ? ModelSql.Subqueries.FOR_LEVELS : ModelSql.Subqueries.ANY;
        ModelSql model = new ModelSql(store, inputs, joined ? this::join : null, subqueries);
        boolean shifted = reading.byReplicate && spec.is(Imputer.Kind.RANDOM);
        String replicate = reading.byReplicate ? "r.k::int - 1" : "0";
        String value = spec.storesRows()
                ? model.stored(alias -> stored(spec, alias))
                : model.bounded(model.formula(replicate));
        if (shifted) {
            value = (spec.keepsType() ? target.withSql(value).number() : value) + " + (" + model.formula(replicate)
                    + " - " + model.formula("0") + ")";
        }
        Column typed = shifted || !spec.keepsType()
                ? new Column(target.name(), target.number(), Column.FLOAT8, "float8", 'N')
                : target;
        StepSql step = new StepSql(spec, inputs);
        String gap = step.gap() + " AND " + isStored(store, once);
        return List.of(
                typed.withSql(
                        "(CASE WHEN " + gap + " THEN " + value + " ELSE " + typed.sql() + " END)::" + typed.type()),
                flag(spec, gap + " AND " + value + " IS NOT NULL" + step.orMarked()));
    }

    private String stored(FillSpec spec, String alias) {
        if (reading.imputation != null && spec.imputations() > 1) {
            return alias + ".draws[" + reading.imputation + "]";
        }
        return reading.byReplicate && spec.is(Imputer.Kind.SMOOTHED)
                ? "CASE r.k WHEN 1 THEN " + alias + ".value ELSE " + alias + ".replicated[r.k - 1] END"
                : alias + ".value";
    }
}
