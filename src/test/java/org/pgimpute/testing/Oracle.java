package org.pgimpute.testing;

import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Imputation by brute force, row by row, as a function of the weights: least squares on all of x within each cell,
 * which is the cell mean when x is empty. It shares no code with the product.
 *
 * @param fills false leaves the gaps out of the estimate
 * @param spared how many leading predictors the ridge spares
 */
public record Oracle(List<SurveyRow> rows, boolean fills, double ridge, int spared) {
    public static Oracle filling(List<SurveyRow> rows) {
        return new Oracle(rows, true, 0, 0);
    }

    public static Oracle observed(List<SurveyRow> rows) {
        return new Oracle(rows, false, 0, 0);
    }

    public double[] weights() {
        return rows.stream().mapToDouble(SurveyRow::weight).toArray();
    }

    /** The mean or total of a domain, with the model refitted under each set of weights. */
    public ToDoubleFunction<double[]> honest(boolean mean, Predicate<SurveyRow> domain) {
        return weights -> statistic(mean, domain, filled(weights), weights);
    }

    /** The same, with the filled values taken for observed. */
    public ToDoubleFunction<double[]> naive(boolean mean, Predicate<SurveyRow> domain) {
        double[] values = filled(weights());
        return weights -> statistic(mean, domain, values, weights);
    }

    private double statistic(boolean mean, Predicate<SurveyRow> domain, double[] values, double[] weights) {
        double total = 0;
        double size = 0;
        for (int i = 0; i < values.length; i++) {
            if (domain.test(rows.get(i)) && !Double.isNaN(values[i])) {
                total += weights[i] * values[i];
                size += weights[i];
            }
        }
        return !mean ? total : size == 0 ? Double.NaN : total / size;
    }

    /** Each row's y. A cell whose respondents have no weight in the full sample takes the mean of all respondents. */
    public double[] filled(double[] weights) {
        double[] values = rows.stream().mapToDouble(SurveyRow::y).toArray();
        if (!fills) {
            return values;
        }
        for (String cell : rows.stream().map(SurveyRow::cell).distinct().toList()) {
            Predicate<SurveyRow> inCell = row -> Objects.equals(row.cell(), cell);
            boolean empty = rows.stream().noneMatch(row -> inCell.test(row) && row.observed() && row.weight() > 0);
            double[] beta = coefficients(empty ? row -> true : inCell, weights);
            for (int i = 0; i < values.length; i++) {
                if (inCell.test(rows.get(i)) && !rows.get(i).observed()) {
                    values[i] = predict(beta, rows.get(i));
                }
            }
        }
        return values;
    }

    /** The intercept and slopes. What these weights do not identify keeps its full-sample value, or else is 0. */
    public double[] coefficients(Predicate<SurveyRow> among, double[] weights) {
        return fit(among, weights, fit(among, weights(), new double[rows.get(0).x().length + 1]));
    }

    /** Gauss-Jordan elimination on the normal equations for the step from {@code start}. */
    private double[] fit(Predicate<SurveyRow> among, double[] weights, double[] start) {
        int size = start.length;
        double[][] equations = new double[size][size + 1];
        for (int i = 0; i < weights.length; i++) {
            SurveyRow row = rows.get(i);
            if (row.observed() && among.test(row)) {
                double residual = row.y() - predict(start, row);
                for (int j = 0; j < size; j++) {
                    for (int k = 0; k <= size; k++) {
                        equations[j][k] += weights[i] * term(row, j) * (k == size ? residual : term(row, k));
                    }
                }
            }
        }
        if (equations[0][0] <= 0) {
            return start;
        }
        for (int j = 1 + spared; j < size; j++) {
            equations[j][j] += ridge;
            equations[j][size] -= ridge * start[j];
        }
        double[] diagonal =
                IntStream.range(0, size).mapToDouble(j -> equations[j][j]).toArray();
        boolean[] identified = new boolean[size];
        for (int j = 0; j < size; j++) {
            identified[j] = Math.abs(equations[j][j]) > 1e-12 * Math.abs(diagonal[j]) && diagonal[j] != 0;
            for (int other = 0; identified[j] && other < size; other++) {
                double factor = other == j ? 0 : equations[other][j] / equations[j][j];
                for (int k = 0; k <= size; k++) {
                    equations[other][k] -= factor * equations[j][k];
                }
            }
        }
        return IntStream.range(0, size)
                .mapToDouble(j -> start[j] + (identified[j] ? equations[j][size] / equations[j][j] : 0))
                .toArray();
    }

    private static double term(SurveyRow row, int j) {
        return j == 0 ? 1 : row.x()[j - 1];
    }

    private static double predict(double[] beta, SurveyRow row) {
        double value = 0;
        for (int j = 0; j < beta.length; j++) {
            value += beta[j] * term(row, j);
        }
        return value;
    }
}
