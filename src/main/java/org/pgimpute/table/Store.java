package org.pgimpute.table;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.method.Imputer;

/**
 * The tables that hold one column's model, in the view's schema: a head of one row, and beside it the coefficients by
 * cell and the values by key. docs/formats.md describes them. Whoever may read the view may read them, and nobody else.
 */
record Store(String schema, String name, FillSpec spec) {
    private static final int VERSION = 1;
    private static final int NUMBERS_PER_INSERT = 1 << 19;

    String head() {
        return Sql.name(schema, name);
    }

    String coefficients() {
        return Sql.name(schema, name + "_coefficients");
    }

    String values() {
        return Sql.name(schema, name + "_values");
    }

    private boolean hasCoefficients() {
        return spec.is(Imputer.Kind.FORMULA) || spec.is(Imputer.Kind.RANDOM);
    }

    List<String> tables() {
        return Stream.of(head(), hasCoefficients() ? coefficients() : null, spec.storesRows() ? values() : null)
                .filter(Objects::nonNull)
                .toList();
    }

    String valueType(Source source) {
        return spec.keepsType() ? source.column(spec.target()).type() : Column.FLOAT8;
    }

    private String cellColumns(String suffix) {
        return IntStream.range(0, spec.cells().size())
                .mapToObj(c -> ", cell_" + (c + 1) + suffix)
                .collect(joining());
    }

    /** Makes the tables and fills them. Indexes come last, which is quicker. */
    static Store create(Sql sql, String schema, Source source, Fitted fitted) {
        Store store = new Store(schema, Names.fresh(), fitted.spec);
        sql.execute("CREATE TABLE " + store.head() + " (spec text DEFAULT " + Names.specLiteral(store.spec.stored())
                + ", state jsonb NOT NULL, levels jsonb NOT NULL, model json NOT NULL)");
        if (store.hasCoefficients()) {
            sql.execute("CREATE TABLE " + store.coefficients() + " (replicate int NOT NULL"
                    + store.cellColumns(" text COLLATE \"C\" NOT NULL")
                    + ", coefficients float8[] NOT NULL) WITH (toast_tuple_target = 8160)");
        }
        if (store.spec.storesRows()) {
            String type = store.valueType(source);
            sql.execute("CREATE TABLE " + store.values() + " (key "
                    + (source.key(store.spec.key()).isWhole() ? "bigint" : "text COLLATE \"C\"")
                    + " NOT NULL, position int NOT NULL, donor_position int, value " + type + " NOT NULL, draws " + type
                    + "[], replicated float8[], donor text) WITH (toast_tuple_target = 8160)");
        }
        store.insert(sql, source, fitted);
        if (store.hasCoefficients()) {
            sql.execute("ALTER TABLE " + store.coefficients() + " ADD PRIMARY KEY (replicate" + store.cellColumns("")
                    + ")");
        }
        if (store.spec.storesRows()) {
            sql.execute("ALTER TABLE " + store.values() + " ADD PRIMARY KEY (key)");
        }
        for (String table : store.tables()) {
            sql.execute("ALTER TABLE " + table + " ENABLE ROW LEVEL SECURITY");
            sql.execute("GRANT SELECT ON " + table + " TO PUBLIC");
            sql.execute("COMMENT ON TABLE " + table + " IS 'A model of pgimpute; see impute.imputations.'");
        }
        return store;
    }

    /** Replaces the rows only, so that a reader is never blocked and sees either model whole. */
    void replace(Sql sql, Source source, Fitted fitted) {
        tables().forEach(table -> sql.execute("DELETE FROM " + table));
        insert(sql, source, fitted);
    }

    /** Lets the view's readers in. Under row-level security, a value is seen only by those who see its row. */
    void admitReaders(Sql sql, Relation view, Source source) {
        for (String table : tables()) {
            String rows = table.equals(values()) && source.relation().rowSecurity()
                    ? " AND EXISTS (SELECT FROM " + source.relation().sql() + " s WHERE "
                            + ViewSql.key(source.key(spec.key())) + " = " + values() + ".key)"
                    : "";
            sql.execute("CREATE POLICY pgimpute ON " + table + " FOR SELECT USING ((SELECT has_table_privilege('"
                    + view.oid() + "'::regclass, 'SELECT'))" + rows + ")");
        }
    }

    void shutOutReaders(Sql sql) {
        tables().forEach(table -> sql.execute("DROP POLICY IF EXISTS pgimpute ON " + table));
    }

    void drop(Sql sql) {
        sql.execute("DROP TABLE " + String.join(", ", tables()));
    }

    /** Drops the caller's model tables whose view is gone, as after DROP ... CASCADE of a source. */
    static void dropOrphans(Sql sql) {
        sql.rows("""
                SELECT n.nspname, c.relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
                WHERE c.relname BETWEEN '_impute_0' AND '_impute_g' AND c.relname ~ '^_impute_[0-9a-f]{12}(_coefficients|_values){0,1}$'
                  AND c.relkind = 'r' AND c.relrowsecurity AND pg_has_role(c.relowner, 'USAGE') AND has_schema_privilege(n.oid, 'USAGE')
                  AND NOT pg_is_other_temp_schema(n.oid) AND NOT EXISTS (
                    SELECT FROM pg_class k JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = k.oid
                    WHERE k.relnamespace = n.oid AND k.relname IN (c.relname, left(c.relname, 20)::name) AND d.classid = 'pg_rewrite'::regclass)""")
                .forEach(table -> sql.execute("DROP TABLE IF EXISTS "
                        + Sql.name(
                                table.get("nspname").getAsString(),
                                table.get("relname").getAsString())));
    }

    /** What the fit found: fingerprints, levels, tuned options and notes. */
    Options state(Sql sql) {
        List<JsonObject> rows = sql.rows("SELECT state FROM " + head());
        if (rows.size() != 1) {
            throw Staleness.refusal(spec, "its stored model is absent, or newer than this transaction");
        }
        Options state = new Options(rows.get(0)).object("state");
        if (state.count("version", 1, 1) > VERSION) {
            throw new Refusal(
                    "55000",
                    "the model of " + Refusal.quote(spec.target()) + " was stored by a newer release",
                    "Upgrade pgimpute.");
        }
        return state;
    }

    static List<List<String>> levels(Options state) {
        return state.toJson().getAsJsonArray("levels").asList().stream()
                .map(levels -> levels.getAsJsonArray().asList().stream()
                        .map(JsonElement::getAsString)
                        .toList())
                .toList();
    }

    List<JsonObject> model(Sql sql) {
        return sql.rows("SELECT e ->> 0 AS term, e -> 1 AS value FROM " + head() + ", json_array_elements(model) e");
    }

    private void insert(Sql sql, Source source, Fitted fitted) {
        JsonObject state = fitted.state.deepCopy();
        Json.object("version", VERSION, "notes", fitted.notes.text()).asMap().forEach(state::add);
        Options tuning = spec.options().with(new Options(state).object("tuned"));
        Stream.of("ridge", "lasso", "bandwidth")
                .filter(tuning::has)
                .forEach(key -> fitted.described.putIfAbsent(key, tuning.number(key, 0)));
        JsonElement model = Json.of(fitted.described.entrySet().stream()
                .map(term -> List.of(term.getKey(), term.getValue()))
                .toList());
        sql.execute(
                "INSERT INTO " + head() + " (state, levels, model) VALUES (?::jsonb, ?::jsonb, ?::json)",
                state.toString(),
                fitted.levelPlaces().toString(),
                model.toString());
        if (hasCoefficients() && !fitted.formulas.isEmpty()) {
            insertCoefficients(sql, fitted.formulas);
        }
        Fitted.Rows rows = fitted.rows;
        int step = rows == null
                ? 1
                : Math.max(
                        1,
                        NUMBERS_PER_INSERT
                                / (3 + rows.draws().size() + rows.replicated().size()));
        for (int from = 0; rows != null && from < rows.keys().length; from += step) {
            insertValues(sql, source, rows, from, Math.min(rows.keys().length, from + step));
        }
    }

    private void insertCoefficients(Sql sql, List<Fitted.Formula> formulas) {
        int lanes = formulas.get(0).coefficients().size();
        int width = formulas.get(0).coefficients().get(0).length;
        int step = Math.max(1, NUMBERS_PER_INSERT / lanes / width);
        for (int from = 0; from < formulas.size(); from += step) {
            List<Fitted.Formula> some = formulas.subList(from, Math.min(formulas.size(), from + step));
            String cells = Json.of(some.stream()
                            .map(formula -> formula.cell().stream()
                                    .map(label -> label == null ? "" : "=" + label)
                                    .toList())
                            .toList())
                    .toString();
            sql.execute(
                    "INSERT INTO " + coefficients() + " SELECT k"
                            + IntStream.range(0, spec.cells().size())
                                    .mapToObj(c -> ", cell ->> " + c)
                                    .collect(joining())
                            + ", (?::float8[])[first + 1:first + " + width
                            + "] FROM jsonb_array_elements(?::jsonb) WITH ORDINALITY c (cell, n), generate_series(0, "
                            + (lanes - 1)
                            + ") k, LATERAL (SELECT ((n::int - 1) * " + lanes + " + k) * " + width + " AS first) f",
                    some.stream()
                            .flatMap(formula -> formula.coefficients().stream())
                            .flatMapToDouble(Arrays::stream)
                            .toArray(),
                    cells);
        }
        if (!spec.cells().isEmpty()) {
            sql.execute("ANALYZE " + coefficients() + " (replicate" + cellColumns("") + ")");
        }
    }

    private void insertValues(Sql sql, Source source, Fitted.Rows rows, int from, int to) {
        List<Object> arrays = new ArrayList<>();
        List<String> unnested = new ArrayList<>();
        Function<Object, String> bind = array -> {
            arrays.add(
                    array instanceof double[] numbers
                            ? Arrays.copyOfRange(numbers, from, to)
                            : array instanceof int[] whole
                                    ? Arrays.copyOfRange(whole, from, to)
                                    : Json.of(Arrays.asList((String[]) array).subList(from, to))
                                            .toString());
            unnested.add((array instanceof double[]
                            ? "unnest(?::float8[])"
                            : array instanceof int[] ? "unnest(?::int[])" : "json_array_elements_text(?::json)")
                    + " AS c" + arrays.size());
            return "c" + arrays.size();
        };
        String type = valueType(source);
        String cast = (spec.keepsType()
                                && source.column(spec.target()).isBoolean()
                                && rows.draws().get(0) instanceof double[]
                        ? "::int::boolean::"
                        : "::")
                + type;
        String key = bind.apply(rows.keys()) + (source.key(spec.key()).isWhole() ? "::bigint" : "");
        String position = bind.apply(rows.positions());
        String donor = rows.donors() == null ? "NULL" : bind.apply(requireNonNull(rows.donors()));
        List<String> draws =
                rows.draws().stream().map(draw -> bind.apply(draw) + cast).toList();
        List<String> replicated = rows.replicated().stream().map(bind).toList();
        sql.execute(
                "INSERT INTO " + values() + " SELECT "
                        + String.join(
                                ", ",
                                key,
                                position,
                                rows.donors() instanceof int[] ? donor : "NULL",
                                draws.get(0),
                                draws.size() > 1 ? "ARRAY[" + String.join(", ", draws) + "]" : "NULL",
                                replicated.isEmpty() ? "NULL" : "ARRAY[" + String.join(", ", replicated) + "]",
                                rows.donors() instanceof String[] ? donor : "NULL")
                        + " FROM (SELECT " + String.join(", ", unnested) + ") u",
                arrays.toArray());
    }
}
