package org.pgimpute.table.load;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.pipeline.Formula;
import org.pgimpute.table.sql.Column;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.SqlExpression;
import org.pgimpute.table.sql.SqlToken;

/**
 * A derived column's expression, split into a smooth formula and its arguments. An argument is a filled column, or any part
 * that is not smooth in those, which PostgreSQL evaluates. A filled column inside such a part passes through a threshold.
 */
final class SmoothParts {
    private static final Map<String, Formula.Operator> OPERATORS = Map.of(
            "+",
            Formula.Operator.PLUS,
            "-",
            Formula.Operator.MINUS,
            "*",
            Formula.Operator.TIMES,
            "/",
            Formula.Operator.DIVIDE,
            "^",
            Formula.Operator.POWER,
            "power",
            Formula.Operator.POWER,
            "pow",
            Formula.Operator.POWER,
            "ln",
            Formula.Operator.LN,
            "exp",
            Formula.Operator.EXP,
            "sqrt",
            Formula.Operator.SQRT);

    final List<SqlExpression> arguments = new ArrayList<>();

    /** The filled columns that are arguments, with their numbers. */
    final Map<String, Integer> smooth = new LinkedHashMap<>();

    /** Those that pass through a threshold. */
    final Set<String> discrete = new LinkedHashSet<>();

    final Formula formula;
    private final Source inputs;
    private final Set<String> filled;

    /** The expression must be resolved, and give a number. */
    SmoothParts(SqlExpression expression, Source inputs, Set<String> filled) {
        this.inputs = inputs;
        this.filled = filled;
        formula = parse(expression.tokens(), tokens -> tokens);
    }

    /** {@code guard} keeps a part from being evaluated in rows that take another branch, where it might fail. */
    private Formula parse(List<SqlToken> tokens, UnaryOperator<List<SqlToken>> guard) {
        List<String> read = new SqlExpression(tokens)
                .columns().stream().filter(filled::contains).toList();
        Formula own = read.isEmpty() ? null : smooth(tokens, guard);
        if (own != null) {
            return own;
        }
        discrete.addAll(read);
        return new Formula.Argument(argument(guard.apply(tokens)));
    }

    private int argument(List<SqlToken> tokens) {
        arguments.add(new SqlExpression(tokens));
        return arguments.size() - 1;
    }

    /** Null if the outermost operation is not smooth. */
    private @Nullable Formula smooth(List<SqlToken> tokens, UnaryOperator<List<SqlToken>> guard) {
        int size = tokens.size();
        SqlToken first = tokens.get(0);
        if (size == 1) {
            return inputs.column(first.text()).isNumber()
                    ? new Formula.Argument(smooth.computeIfAbsent(first.text(), _name -> argument(tokens)))
                    : null;
        }
        int[] outer = outermost(tokens, _token -> true);
        int[] operators = outermost(tokens, token -> token.kind() == SqlToken.Kind.OPERATOR);
        int[] casts = outermost(tokens, token -> token.is("::"));
        if (outer.length == 1) {
            return first.is("(")
                    ? smooth(tokens.subList(1, size - 1), guard)
                    : first.is("case") ? choice(tokens.subList(1, size - 1), guard) : null;
        }
        if (operators.length == 1
                && OPERATORS.containsKey(tokens.get(operators[0]).text())) {
            int at = operators[0];
            if (tokens.get(at).is("/") && isWhole(tokens)) {
                return null;
            }
            Formula right = parse(tokens.subList(at + 1, size), guard);
            return at > 0
                    ? new Formula.Operation(
                            requireNonNull(OPERATORS.get(tokens.get(at).text())),
                            parse(tokens.subList(0, at), guard),
                            right)
                    : first.is("-") ? new Formula.Operation(Formula.Operator.NEGATE, right, null) : right;
        }
        if (operators.length == 0 && casts.length == 1 && casts[0] == outer[1]) {
            List<SqlToken> operand = tokens.subList(0, casts[0]);
            String type =
                    tokens.stream().skip(casts[0] + 1L).map(SqlToken::text).collect(joining(" "));
            boolean widens = type.equals("bigint")
                    && operand.size() == 3
                    && inputs.column(operand.get(1).text()).isWhole();
            return widens || type.equals("numeric") || type.equals(Column.FLOAT8) ? smooth(operand, guard) : null;
        }
        if (outer.length == 2
                && first.kind() == SqlToken.Kind.WORD
                && OPERATORS.containsKey(first.text())
                && tokens.get(1).is("(")) {
            List<SqlToken> inside = tokens.subList(2, size - 1);
            int[] commas = outermost(inside, token -> token.is(","));
            return new Formula.Operation(
                    requireNonNull(OPERATORS.get(first.text())),
                    parse(commas.length == 0 ? inside : inside.subList(0, commas[0]), guard),
                    commas.length == 0 ? null : parse(inside.subList(commas[0] + 1, inside.size()), guard));
        }
        return null;
    }

    /** Whether a quotient is rounded, and so a step function. The resolved form shows each cast of a whole number to another type. */
    private boolean isWhole(List<SqlToken> tokens) {
        return new SqlExpression(tokens)
                        .columns().stream()
                                .filter(filled::contains)
                                .allMatch(name -> inputs.column(name).isWhole())
                && tokens.stream().noneMatch(token -> token.is("numeric") || token.is("double") || token.is("real"));
    }

    /** What lies between CASE and END, in which the resolved form always has an ELSE. */
    private Formula choice(List<SqlToken> body, UnaryOperator<List<SqlToken>> guard) {
        int[] marks = outermost(body, token -> token.is("when") || token.is("then") || token.is("else"));
        List<SqlToken> selector = new ArrayList<>(List.of(raw("CASE")));
        selector.addAll(body.subList(0, marks[0]));
        List<List<SqlToken>> branches = new ArrayList<>();
        for (int k = 0; k < marks.length; k++) {
            List<SqlToken> part = body.subList(marks[k] + 1, k + 1 < marks.length ? marks[k + 1] : body.size());
            selector.add(body.get(marks[k]));
            if (body.get(marks[k]).is("when")) {
                selector.addAll(part);
            } else {
                selector.add(raw(String.valueOf(branches.size())));
                branches.add(part);
            }
        }
        selector.add(raw("END"));
        new SqlExpression(selector).columns().stream().filter(filled::contains).forEach(discrete::add);
        return new Formula.Choice(
                argument(guard.apply(selector)),
                IntStream.range(0, branches.size())
                        .mapToObj(k -> parse(
                                branches.get(k),
                                tokens -> guard.apply(Stream.of(
                                                List.of(raw("CASE")),
                                                selector,
                                                List.of(raw("WHEN " + k + " THEN")),
                                                tokens,
                                                List.of(raw("END")))
                                        .flatMap(List::stream)
                                        .toList())))
                        .toList());
    }

    private static SqlToken raw(String sql) {
        return new SqlToken(SqlToken.Kind.RAW, sql);
    }

    /** The places of the tokens that pass the test and lie in no bracket or CASE; the one that opens such a group counts. */
    private static int[] outermost(List<SqlToken> tokens, Predicate<SqlToken> test) {
        IntArrayList places = new IntArrayList();
        for (int k = 0, depth = 0; k < tokens.size(); k++) {
            SqlToken token = tokens.get(k);
            if (depth == 0 && test.test(token)) {
                places.add(k);
            }
            depth += token.is("(") || token.is("[") || token.is("case")
                    ? 1
                    : token.is(")") || token.is("]") || token.is("end") ? -1 : 0;
        }
        return places.toIntArray();
    }
}
