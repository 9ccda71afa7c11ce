package org.pgimpute.table.fill;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonElement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.ModelTables;
import org.pgimpute.table.catalog.SpecFormat;
import org.pgimpute.table.catalog.StoredModel;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/** Writes a fitted model into the tables of a {@link StoredModel}. */
final class ModelWriter {
    private static final int NUMBERS_PER_INSERT = 1 << 19;

    private final Sql sql;
    private final StoredModel store;
    private final Source source;
    private final FittedColumn fitted;
    private final FillSpec spec;

    public ModelWriter(Sql sql, StoredModel store, Source source, FittedColumn fitted) {
        this.sql = sql;
        this.store = store;
        this.source = source;
        this.fitted = fitted;
        spec = store.spec();
    }

    /** Makes the tables and fills them. Indexes come last, which is quicker. */
    public void create() {
        sql.execute("CREATE TABLE " + store.head() + " (spec text DEFAULT " + SpecFormat.literal(spec.stored())
                + ", state jsonb NOT NULL, levels jsonb NOT NULL, model json NOT NULL)");
        if (store.hasCoefficients()) {
            sql.execute("CREATE TABLE " + store.coefficients() + " (replicate int NOT NULL"
                    + cellColumns(" text COLLATE \"C\" NOT NULL")
                    + ", coefficients float8[] NOT NULL) WITH (toast_tuple_target = 8160)");
        }
        if (spec.storesRows()) {
            String type = store.valueType(source);
            sql.execute("CREATE TABLE " + store.values() + " (key "
                    + (source.key(spec.key()).isWhole() ? "bigint" : "text COLLATE \"C\"")
                    + " NOT NULL, position int NOT NULL, donor_position int, value " + type + ", draws " + type
                    + "[], replicated float8[], donor text) WITH (toast_tuple_target = 8160)");
        }
        insert();
        // The planner takes a new table for ten pages, and its costs decide whether a query is compiled first.
        sql.execute("ANALYZE " + store.head() + " (spec)");
        if (store.hasCoefficients() && fitsIndexes()) {
            sql.execute("ALTER TABLE " + store.coefficients() + " ADD PRIMARY KEY (replicate" + cellColumns("") + ")");
        }
        if (spec.storesRows() && fitsIndexes()) {
            sql.execute("ALTER TABLE " + store.values() + " ADD PRIMARY KEY (key)");
        }
        for (String table : store.tableNames()) {
            sql.execute("ALTER TABLE " + table + " REPLICA IDENTITY FULL");
            sql.execute("COMMENT ON TABLE " + table + " IS 'A model of pgimpute; see impute.imputations.'");
        }
    }

    boolean fitsIndexes() {
        FittedColumn.Rows rows = fitted.rows;
        return fitted.formulas.stream().allMatch(formula -> ModelTables.fitsIndex(formula.cell()))
                && (rows == null
                        || !(rows.keys() instanceof String[] keys)
                        || Arrays.stream(keys)
                                .allMatch(key -> key.length() < 100 || ModelTables.fitsIndex(List.of(key))));
    }

    /** Replaces the rows only, so that a reader is never blocked and sees either model whole. */
    public void replace() {
        store.tableNames().forEach(table -> sql.execute("DELETE FROM " + table));
        insert();
    }

    private String cellColumns(String suffix) {
        return IntStream.range(0, spec.cells().size())
                .mapToObj(c -> ", cell_" + (c + 1) + suffix)
                .collect(joining());
    }

    private void insert() {
        Options tuning = spec.options().with(fitted.tuned);
        Stream.of("ridge", "lasso", "bandwidth")
                .filter(tuning::has)
                .forEach(key -> fitted.described.putIfAbsent(key, tuning.number(key, 0)));
        JsonElement model = Json.of(fitted.described.entrySet().stream()
                .map(term -> List.of(term.getKey(), term.getValue()))
                .toList());
        sql.execute(
                "INSERT INTO " + store.head() + " (state, levels, model) VALUES (?::jsonb, ?::jsonb, ?::json)",
                fitted.state().toJson().toString(),
                fitted.levelPlaces().toString(),
                model.toString());
        if (store.hasCoefficients() && !fitted.formulas.isEmpty()) {
            insertCoefficients(fitted.formulas);
        }
        FittedColumn.Rows rows = fitted.rows;
        int step = rows == null
                ? 1
                : Math.max(
                        1,
                        NUMBERS_PER_INSERT
                                / (3 + rows.draws().size() + rows.replicated().size()));
        for (int from = 0; rows != null && from < rows.positions().length; from += step) {
            insertValues(rows, from, Math.min(rows.positions().length, from + step));
        }
    }

    private void insertCoefficients(List<FittedColumn.Formula> formulas) {
        int lanes = formulas.get(0).coefficients().size();
        int width = formulas.get(0).coefficients().get(0).length;
        int step = Math.max(1, NUMBERS_PER_INSERT / lanes / width);
        for (int from = 0; from < formulas.size(); from += step) {
            List<FittedColumn.Formula> some = formulas.subList(from, Math.min(formulas.size(), from + step));
            String cells = Json.of(some.stream()
                            .map(formula -> formula.cell().stream()
                                    .map(label -> label == null ? "" : "=" + label)
                                    .toList())
                            .toList())
                    .toString();
            sql.execute(
                    "INSERT INTO " + store.coefficients() + " SELECT k"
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
        sql.execute("ANALYZE " + store.coefficients() + " (replicate" + cellColumns("") + ")");
    }

    private void insertValues(FittedColumn.Rows rows, int from, int to) {
        List<Object> arrays = new ArrayList<>();
        List<String> unnested = new ArrayList<>();
        Function<Object, String> bind = array -> {
            Object part = slice(array, from, to);
            arrays.add(part);
            unnested.add((part instanceof String
                            ? "json_array_elements_text(?::json)"
                            : "unnest(?::"
                                    + (part instanceof double[] ? "float8" : part instanceof int[] ? "int" : "bigint")
                                    + "[])")
                    + " AS c" + arrays.size());
            return "c" + arrays.size();
        };
        String type = store.valueType(source);
        String cast = (spec.keepsType()
                                && source.column(spec.target()).isBoolean()
                                && rows.draws().get(0) instanceof double[]
                        ? "::int::boolean::"
                        : "::")
                + type;
        String key = bind.apply(rows.keys()) + (source.key(spec.key()).isWhole() ? "::bigint" : "");
        String position = bind.apply(rows.positions());
        String donor = rows.donors() == null ? "NULL" : bind.apply(requireNonNull(rows.donors()));
        List<String> draws = rows.draws().stream()
                .map(draw -> (draw instanceof double[] ? "nullif(" + bind.apply(draw) + ", 'NaN')" : bind.apply(draw))
                        + cast)
                .toList();
        List<String> replicated = rows.replicated().stream().map(bind).toList();
        sql.execute(
                "INSERT INTO " + store.values() + " SELECT "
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

    /** Texts travel as JSON. */
    private static Object slice(Object array, int from, int to) {
        if (array instanceof double[] numbers) {
            return Arrays.copyOfRange(numbers, from, to);
        }
        if (array instanceof int[] whole) {
            return Arrays.copyOfRange(whole, from, to);
        }
        return array instanceof long[] keys
                ? Arrays.copyOfRange(keys, from, to)
                : Json.of(Arrays.asList((String[]) array).subList(from, to)).toString();
    }
}
