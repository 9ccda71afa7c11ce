package org.pgimpute.method;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Textbook formulas for expected values. They share no code with the product. */
public final class Plain {
    private Plain() {}

    public static double[] each(int count, IntToDoubleFunction value) {
        return IntStream.range(0, count).mapToDouble(value).toArray();
    }

    /** Σ w v, in which a row of weight 0 may have any value. */
    public static double sum(double[] weights, IntToDoubleFunction value) {
        double sum = 0;
        for (int i = 0; i < weights.length; i++) {
            sum += weights[i] == 0 ? 0 : weights[i] * value.applyAsDouble(i);
        }
        return sum;
    }

    public static double mean(double[] weights, IntToDoubleFunction value) {
        return sum(weights, value) / sum(weights, i -> 1);
    }

    public static double covariance(double[] weights, double[] a, double[] b) {
        double meanA = mean(weights, i -> a[i]);
        double meanB = mean(weights, i -> b[i]);
        return mean(weights, i -> (a[i] - meanA) * (b[i] - meanB));
    }

    public static double[] ofRespondents(double[] weights, double[] y) {
        return each(y.length, i -> Double.isNaN(y[i]) ? 0 : weights[i]);
    }

    public static double[] standardised(double[] weights, double[] x) {
        double deviation = Math.sqrt(covariance(weights, x, x));
        return each(x.length, i -> x[i] / deviation);
    }

    /** The logistic curve at a row; the intercept comes first. */
    public static double chance(double[] beta, int row, double[]... x) {
        double linear = beta[0];
        for (int j = 0; j < x.length; j++) {
            linear += beta[j + 1] * x[j][row];
        }
        return 1 / (1 + Math.exp(-linear));
    }

    /** The root of the logistic score equations. */
    public static double[] logistic(double[] weights, double[] y, double[]... x) {
        UnaryOperator<double[]> score = beta ->
                each(beta.length, j -> sum(weights, i -> (y[i] - chance(beta, i, x)) * (j == 0 ? 1 : x[j - 1][i])));
        double[] beta = new double[x.length + 1];
        for (int step = 0; step < 8; step++) {
            beta = newtonStep(beta, score, score);
        }
        return beta;
    }

    /** θ − J⁻¹ G(θ), with J the numerical Jacobian of {@code differentiated}. */
    public static double[] newtonStep(
            double[] start, UnaryOperator<double[]> equations, UnaryOperator<double[]> differentiated) {
        double[][] columns = new double[start.length][];
        for (int k = 0; k < start.length; k++) {
            double[] up = start.clone();
            double[] down = start.clone();
            up[k] += 1e-5;
            down[k] -= 1e-5;
            double[] above = differentiated.apply(up);
            double[] below = differentiated.apply(down);
            columns[k] = each(start.length, j -> (above[j] - below[j]) / 2e-5);
        }
        DMatrixRMaj step = new DMatrixRMaj(start.length, 1);
        CommonOps_DDRM.solve(
                CommonOps_DDRM.transpose(new DMatrixRMaj(columns), null),
                new DMatrixRMaj(equations.apply(start)),
                step);
        return each(start.length, j -> start[j] - step.get(j));
    }

    /** The smallest value whose share of the weight reaches p. */
    public static double quantile(double[] weights, double[] y, double p) {
        double[] sorted = Arrays.stream(y).sorted().toArray();
        int low = 0;
        for (int high = sorted.length - 1; low < high; ) {
            int middle = (low + high) / 2;
            if (mean(weights, i -> y[i] <= sorted[middle] ? 1 : 0) >= p - 1e-12) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return sorted[low];
    }
}
