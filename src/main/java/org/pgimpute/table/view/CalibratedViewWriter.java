package org.pgimpute.table.view;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Json;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.catalog.CalibratedView;
import org.pgimpute.table.catalog.CalibrationSpec;
import org.pgimpute.table.catalog.CalibrationSql;
import org.pgimpute.table.catalog.CalibrationState;
import org.pgimpute.table.catalog.DesignCatalog;
import org.pgimpute.table.catalog.ModelTables;
import org.pgimpute.table.catalog.SpecFormat;
import org.pgimpute.table.sql.Citus;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Names;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/** Stores a calibration, and makes or replaces the view that applies it. Both run with the view's owner's rights. */
public record CalibratedViewWriter(
        Sql sql, ViewName place, @Nullable CalibratedView before) {
    private static final int NUMBERS_PER_INSERT = 1 << 17;

    /** The readers of an imputed view on the calibrated one, which need its coefficients for their standard errors. */
    private static final String READS_A_FILL = """
            EXISTS (SELECT FROM pg_depend d JOIN pg_rewrite r ON r.oid = d.objid JOIN pg_class v ON v.oid = r.ev_class
              JOIN pg_depend m ON m.classid = d.classid AND m.objid = d.objid AND m.refclassid = d.refclassid JOIN pg_class c ON c.oid = m.refobjid
              WHERE d.classid = 'pg_rewrite'::regclass AND d.refclassid = 'pg_class'::regclass AND d.refobjid = %1$s
                AND c.relname ~ '^_impute_[0-9a-f]{12}$' AND has_table_privilege(v.oid, 'SELECT') AND has_table_privilege(v.relowner, %1$s, 'SELECT'))""";

    /** Returns the view. While its definition stays the same only rows are replaced, which blocks no reader. */
    public Relation write(Source source, CalibrationSpec spec, CalibrationState state) {
        CalibratedView old = before;
        boolean indexed =
                state.cells().stream().flatMap(List::stream).allMatch(cell -> ModelTables.fitsIndex(cell.labels()));
        boolean gated = source.relation().rowSecurity()
                || (old != null && ViewAccess.of(sql, old.view()).isInvoker());
        if (gated) {
            Citus.refuseReadersRights(sql, source.relation());
        }
        if (old != null
                && old.spec().equals(spec)
                && !gated
                && indexed
                && old.origin().oid().equals(source.relation().oid())
                && !old.lacksColumns()
                && ModelTables.attachedTo(sql, old.view()).contains(old.tables().id())) {
            names(old.tables()).forEach(table -> sql.execute("DELETE FROM " + table));
            insert(names(old.tables()), spec, state);
            return old.view();
        }
        ModelTables stored = new ModelTables(place.schema(), Names.fresh(), CalibratedView.HEAD, gated);
        List<String> tables = names(stored);
        sql.execute("CREATE TABLE " + tables.get(0) + " (spec text DEFAULT " + SpecFormat.literal(spec.stored())
                + ", state jsonb NOT NULL, linear boolean[] NOT NULL)");
        sql.execute("CREATE TABLE " + tables.get(1) + " (margin int, place int"
                + cellColumns(spec, " text COLLATE \"C\"") + ", totals float8[], before float8[], lambda float8[]"
                + (indexed ? ", PRIMARY KEY (margin" + cellColumns(spec, "") + ")" : "")
                + ") WITH (toast_tuple_target = 8160)");
        insert(tables, spec, state);
        for (String table : tables) {
            sql.execute("ALTER TABLE " + table + " REPLICA IDENTITY FULL");
            sql.execute("COMMENT ON TABLE " + table + " IS 'A calibration of pgimpute.'");
        }
        stored.addGates(sql);
        Stream.ofNullable(old).forEach(one -> ViewLocks.take(sql, one.view()));
        Relation view = replaceView(new CalibrationSql(spec, source, stored));
        stored.attachTo(
                sql,
                view,
                source,
                "has_table_privilege(" + view.asRegclass() + ", 'SELECT') OR "
                        + READS_A_FILL.formatted(view.asRegclass()),
                "'true'::jsonb");
        if (old != null) {
            old.tables().drop(sql);
        }
        return view;
    }

    private static List<String> names(ModelTables tables) {
        return List.of(tables.head(), tables.table(CalibratedView.FACTORS));
    }

    public void dropAll() {
        ViewLocks.take(sql, requireNonNull(before).view());
        dropView(requireNonNull(before));
        requireNonNull(before).tables().drop(sql);
    }

    private void dropView(CalibratedView old) {
        new DesignCatalog(sql).dropStored(old.view());
        ViewWriter.requireNoDependents(sql, List.of(old.view()));
        old.tables().untie(sql);
        sql.execute("DROP VIEW " + old.view().sql());
    }

    private Relation replaceView(CalibrationSql weights) {
        CalibratedView old = before;
        Source source = weights.source();
        Map<String, ViewSql.Output> outputs = outputs(weights);
        ViewAccess access = old == null ? null : ViewAccess.of(sql, old.view());
        boolean kept = old != null && ViewWriter.keepsColumns(old.view(), outputs);
        if (old != null && !kept) {
            dropView(old);
        }
        String view = Sql.name(place.schema(), place.name());
        String columns = Stream.concat(
                        kept ? requireNonNull(old).view().columns().keySet().stream() : Stream.empty(),
                        outputs.keySet().stream())
                .distinct()
                .map(name -> requireNonNull(outputs.get(name)).sql() + " AS " + Sql.name(name))
                .collect(joining(", "));
        String joins = IntStream.range(0, weights.spec().margins().size())
                .mapToObj(m -> " LEFT JOIN " + weights.factors() + " f" + m + " ON " + weights.matches(m, "f" + m))
                .collect(joining());
        sql.execute("CREATE " + (kept ? "OR REPLACE " : "") + "VIEW " + view
                + ViewAccess.options(access, source.relation()) + " AS SELECT " + columns
                + " FROM " + source.relation().sql() + " s" + joins
                + ViewSql.where(
                        source,
                        " AND " + weights.tables().requirePresent("calibration"),
                        Citus.holds(sql, source.relation())));
        if (access != null && !kept) {
            access.giveTo(sql, requireNonNull(place.find(sql)), true);
        }
        sql.execute("COMMENT ON VIEW " + view + " IS "
                + Sql.literal(
                        source.relation().name() + " with " + weights.spec().weight() + " calibrated by the method "
                                + weights.spec().distance().method() + ". Take standard errors from impute.estimate."));
        return requireNonNull(place.find(sql));
    }

    private Map<String, ViewSql.Output> outputs(CalibrationSql weights) {
        CalibrationSpec spec = weights.spec();
        Map<String, ViewSql.Output> outputs = new LinkedHashMap<>();
        weights.source()
                .columns()
                .values()
                .forEach(column ->
                        outputs.put(column.name(), new ViewSql.Output(column.name(), column.type(), column.sql())));
        for (String added : spec.bases() == CalibrationSpec.Bases.NONE
                ? List.of(spec.weight(), spec.base())
                : List.of(spec.base())) {
            if (outputs.containsKey(Names.fitting(sql, added))) {
                throw new Refusal(
                        "42701",
                        weights.source().relation().describe() + " already has a column " + Refusal.quote(added)
                                + ", and the calibrated view needs that name",
                        "Rename it, or name the weight in impute.set_design.");
            }
        }
        List<String> lanes = spec.lanes();
        for (int lane = 0; lane < lanes.size(); lane++) {
            outputs.put(
                    lanes.get(lane),
                    new ViewSql.Output(lanes.get(lane), Column.FLOAT8, weights.weight(lane, m -> "f" + m + ".lambda")));
        }
        Column base = spec.baseOf(0, weights.source());
        outputs.put(spec.base(), new ViewSql.Output(spec.base(), base.type(), base.sql()));
        return outputs;
    }

    private void insert(List<String> tables, CalibrationSpec spec, CalibrationState state) {
        sql.execute(
                "INSERT INTO " + tables.get(0) + " (state, linear) VALUES (?::jsonb, ?::text::boolean[])",
                state.headJson().toString(),
                state.linear().stream().map(String::valueOf).collect(joining(",", "{", "}")));
        JsonArray rows = new JsonArray();
        for (int m = 0; m < state.cells().size(); m++) {
            List<CalibrationState.Cell> cells = state.cells().get(m);
            for (int place = 0; place < cells.size(); place++) {
                CalibrationState.Cell cell = cells.get(place);
                JsonObject row = Json.object(
                        "margin",
                        m,
                        "place",
                        place,
                        "totals",
                        cell.totals(),
                        "before",
                        cell.before(),
                        "lambda",
                        cell.lambda());
                IntStream.range(0, spec.widestCell())
                        .forEach(c -> row.addProperty(
                                "cell_" + (c + 1),
                                c < cell.labels().size() ? cell.labels().get(c) : ""));
                rows.add(row);
                if (place == cells.size() - 1 || (long) rows.size() * cell.lambda().length > NUMBERS_PER_INSERT) {
                    sql.execute(
                            "INSERT INTO " + tables.get(1) + " SELECT * FROM json_populate_recordset(NULL::"
                                    + tables.get(1) + ", ?::json)",
                            rows.toString());
                    rows.asList().clear();
                }
            }
        }
        sql.execute("ANALYZE " + tables.get(1) + " (margin" + cellColumns(spec, "") + ")");
    }

    private static String cellColumns(CalibrationSpec spec, String suffix) {
        return IntStream.rangeClosed(1, spec.widestCell())
                .mapToObj(c -> ", cell_" + c + suffix)
                .collect(joining());
    }
}
