package org.pgimpute.table.catalog;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.method.model.Imputer;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Names;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/** One column's model, in the view's schema: a head of one row, and beside it the coefficients by cell and the values by key. */
public record StoredModel(ModelTables tables, FillSpec spec) {
    private static final String COEFFICIENTS = "_coefficients";

    public static StoredModel fresh(String schema, FillSpec spec) {
        return new StoredModel(new ModelTables(schema, Names.fresh(), "", false), spec);
    }

    /** A step that lasts for one call, and has no tables. */
    public static StoredModel unstored(FillSpec spec) {
        return new StoredModel(new ModelTables("", "", "", false), spec);
    }

    public String name() {
        return tables.id();
    }

    public StoredModel through(boolean gates) {
        return new StoredModel(tables.through(gates), spec);
    }

    public String head() {
        return tables.head();
    }

    public String coefficients() {
        return tables.table(COEFFICIENTS);
    }

    public String values() {
        return tables.table(ModelTables.VALUES);
    }

    String headRow() {
        return tables.rows("");
    }

    String coefficientRows() {
        return tables.rows(COEFFICIENTS);
    }

    public String valueRows() {
        return tables.rows(ModelTables.VALUES);
    }

    public boolean hasCoefficients() {
        return spec.is(Imputer.Kind.FORMULA) || spec.is(Imputer.Kind.RANDOM);
    }

    public List<String> tableNames() {
        return Stream.of(head(), hasCoefficients() ? coefficients() : null, spec.storesRows() ? values() : null)
                .filter(Objects::nonNull)
                .toList();
    }

    public String valueType(Source source) {
        return spec.keepsType() ? source.column(spec.target()).type() : Column.FLOAT8;
    }

    /** Lets the view's readers in. Under row-level security a value is seen only by those who see its row, whatever is granted later. */
    public void attachTo(Sql sql, Relation view, Source source) {
        Relation origin = source.relation();
        String admits = "has_table_privilege(" + view.asRegclass() + ", 'SELECT')";
        String keys = "CASE WHEN " + origin.rowSecurityActive() + " THEN '[]' ELSE 'true' END::jsonb";
        if (spec.storesRows()) {
            sql.execute("DROP POLICY IF EXISTS pgimpute ON " + values());
        }
        if (spec.storesRows() && origin.rowSecurity()) {
            String key = source.key(spec.key()).asKey();
            keys = "(SELECT coalesce(jsonb_agg(" + key + " ORDER BY " + key + "), '[]') FROM " + origin.sql()
                    + " s WHERE " + source.column(spec.target()).sql() + " IS NULL)";
            sql.execute("CREATE POLICY pgimpute ON " + values() + " FOR SELECT USING ((SELECT " + admits
                    + ") AND EXISTS (SELECT FROM " + origin.sql() + " s WHERE " + key + " = " + values() + ".key))");
        }
        if (hasCoefficients()) {
            sql.execute("DROP POLICY IF EXISTS pgimpute ON " + coefficients());
        }
        tables.attachTo(sql, view, source, admits, keys);
    }

    private List<JsonObject> read(Sql sql, String query) {
        tables.requireReadable(sql, "the stored model of column " + Refusal.quote(spec.target()));
        return sql.rows(query);
    }

    public ModelState state(Sql sql) {
        List<JsonObject> rows = read(sql, "SELECT state FROM " + headRow());
        if (rows.size() != 1) {
            throw spec.stale("its stored model is absent, or newer than this transaction");
        }
        return ModelState.read(new Options(rows.get(0)).object("state"));
    }

    /** Only for a model that {@link #hasCoefficients}. */
    public StoredFormulas formulas(Sql sql) {
        String labels = IntStream.rangeClosed(1, spec.cells().size())
                .mapToObj(c -> "cell_" + c)
                .collect(Collectors.joining(", "));
        List<StoredFormulas.Cell> cells = read(
                        sql,
                        "SELECT ARRAY[" + labels + "]::text[] AS labels, coefficients FROM " + coefficientRows()
                                + " WHERE replicate = 0")
                .stream()
                .map(row -> new StoredFormulas.Cell(
                        new Options(row).texts("labels"),
                        row.getAsJsonArray("coefficients").asList().stream()
                                .mapToDouble(Json::number)
                                .toArray()))
                .toList();
        List<Map<String, Integer>> places = read(
                        sql,
                        "SELECT places FROM " + headRow()
                                + ", jsonb_array_elements(levels) WITH ORDINALITY f (places, k) ORDER BY k")
                .stream()
                .map(row -> row.getAsJsonObject("places").entrySet().stream()
                        .collect(Collectors.toMap(
                                Map.Entry::getKey, place -> place.getValue().getAsInt())))
                .toList();
        return new StoredFormulas(cells, places);
    }

    public List<JsonObject> model(Sql sql) {
        return read(
                sql, "SELECT e ->> 0 AS term, e -> 1 AS value FROM " + headRow() + ", json_array_elements(model) e");
    }
}
