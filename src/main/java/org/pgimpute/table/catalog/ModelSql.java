package org.pgimpute.table.catalog;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.linear.Row;
import org.pgimpute.method.model.Imputer;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Source;

/**
 * The SQL of the value that a stored model gives a gap. Definitions are public, so it holds no value, level or coefficient: it
 * reads them from the model's tables. That also lets a refresh leave it alone.
 *
 * @param inputs the columns as the step reads them
 * @param join takes a table and its condition, given an alias, and gives that alias; null to look values up by subqueries
 */
record ModelSql(
        StoredModel store,
        Source inputs,
        @Nullable BiFunction<String, UnaryOperator<String>, String> join,
        Subqueries subqueries) {
    /** What may be read once for the query by a subquery, and not joined. */
    enum Subqueries {
        ANY,
        /** In a lateral subquery the planner would charge each row for reading the coefficients. */
        FOR_LEVELS,
        NONE
    }

    /** A value of the row of a table that meets a condition, both given the table's alias. */
    private String from(String table, UnaryOperator<String> condition, UnaryOperator<String> value) {
        return join != null
                ? value.apply(join.apply(table, condition))
                : "(SELECT " + value.apply("m") + " FROM " + table + " m WHERE " + condition.apply("m") + ")";
    }

    /** A join is on NULL for a row that is observed, which costs no probe. */
    private String ifGap(String value) {
        return join == null
                ? value
                : "CASE WHEN " + new StepSql(store.spec(), inputs).gap() + " THEN " + value + " END";
    }

    /** A value that is stored by row, given the alias of that row. */
    String stored(UnaryOperator<String> value) {
        return from(
                store.valueRows(),
                alias ->
                        alias + ".key = " + ifGap(inputs.key(store.spec().key()).asKey()),
                value);
    }

    /** m under one replicate's coefficients. A single set of them is read once for the query, not joined. */
    String formula(String replicate) {
        List<Column> cells = inputs.columns(store.spec().cells());
        if (cells.isEmpty() && replicate.equals("0") && subqueries == Subqueries.ANY) {
            return link(index ->
                    "(SELECT coefficients[" + index + "] FROM " + store.coefficientRows() + " WHERE replicate = 0)");
        }
        return from(
                store.coefficientRows(),
                alias -> alias + ".replicate = " + replicate
                        + IntStream.range(0, cells.size())
                                .mapToObj(c -> " AND " + alias + ".cell_" + (c + 1) + " = "
                                        + ifGap("coalesce('=' || "
                                                + cells.get(c).label() + ", '')"))
                                .collect(joining()),
                alias -> link(index -> alias + ".coefficients[" + index + "]"));
    }

    /** The value, cut off at the fill's bounds. These functions, unlike LEAST, keep NULL. */
    String bounded(String value) {
        FillRules.Bound minimum = store.spec().rules().minima().get(store.spec().target());
        FillRules.Bound maximum = store.spec().rules().maxima().get(store.spec().target());
        String capped = maximum == null
                ? value
                : "float8smaller(" + value + ", coalesce(" + maximum.in(inputs).number() + ", 'Infinity'))";
        return minimum == null
                ? capped
                : "float8larger(" + capped + ", coalesce(" + minimum.in(inputs).number() + ", '-Infinity'))";
    }

    /** {@code coefficient} takes a subscript or a slice. */
    private String link(UnaryOperator<String> coefficient) {
        Imputer.Link link = store.spec().imputer().link();
        String outcome = linear(link.predictors(), 1, coefficient);
        if (link == Imputer.Link.NONRESPONDENT) {
            // The log-odds given no response: η + log(1 + e^ζ) − log(1 + e^(ζ + φ_y)).
            String response = linear(2, 2, coefficient);
            outcome += " + " + softplus(response) + " - "
                    + softplus(response + " + " + coefficient.apply(String.valueOf(2 * Row.Y + 2)));
        }
        return link == Imputer.Link.IDENTITY ? outcome : "(1 / (1 + exp(-" + clamp(outcome) + ")))";
    }

    private String linear(int stride, int block, UnaryOperator<String> coefficient) {
        List<String> terms = new ArrayList<>(List.of(coefficient.apply(String.valueOf(block))));
        int position = Row.X;
        int factor = 0;
        for (Column column : inputs.columns(store.spec().modelColumns())) {
            terms.add(
                    store.spec().isCategorical(column)
                            ? "(" + coefficient.apply(":") + ")[(" + levels(factor++) + " ->> " + column.label()
                                    + ")::int * " + stride + " + " + block + "]"
                            : coefficient.apply(String.valueOf(position++ * stride + block)) + " * " + column.number());
        }
        return "nullif(" + String.join(" + ", terms) + ", 'NaN')";
    }

    private String levels(int factor) {
        return subqueries == Subqueries.NONE
                ? from(store.headRow(), _alias -> "true", alias -> alias + ".levels -> " + factor)
                : "(SELECT levels -> " + factor + " FROM " + store.headRow() + ")";
    }

    /** PostgreSQL's exp raises an error on overflow and underflow. */
    private static String clamp(String value) {
        return "float8larger(-700, float8smaller(700, " + value + "))";
    }

    private static String softplus(String value) {
        return "ln(1 + exp(" + clamp(value) + "))";
    }
}
