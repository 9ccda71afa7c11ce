package org.pgimpute.linear;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.pgimpute.base.Heap;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;

/**
 * A model's columns in memory. Vectors of coefficients are indexed like a {@link Row}, and dummies are never formed.
 *
 * @param codes for each factor, each row's level
 */
public record Predictors(Terms terms, int rows, double[][] numeric, int[][] codes) {
    private static final int BLOCK = 1024;

    public static Predictors none(int rows) {
        return new Predictors(Terms.NONE, rows, new double[0][], new int[0][]);
    }

    /** These rows, in this order. */
    public Predictors subset(int[] chosen) {
        return new Predictors(
                terms,
                chosen.length,
                Arrays.stream(numeric)
                        .map(column -> {
                            Interrupts.poll();
                            return Vectors.gather(column, chosen);
                        })
                        .toArray(double[][]::new),
                Arrays.stream(codes)
                        .map(column -> {
                            Interrupts.poll();
                            return Vectors.gather(column, chosen);
                        })
                        .toArray(int[][]::new));
    }

    public Predictors withNumeric(double[][] columns) {
        return new Predictors(terms, rows, columns, codes);
    }

    /** The position of each factor's level 0, were it a dummy. */
    public int[] offsets() {
        return IntStream.range(0, codes.length).map(f -> terms.start(f) - 1).toArray();
    }

    /** Second moments of (1, y, x) over the rows whose y is a number and whose weight is not 0. */
    public Moments moments(double[] y, double[] weights) {
        Moments moments = Moments.of(2, terms.dimension(), 1);
        Row row = new Row(numeric.length, codes.length, 0);
        int[] offsets = offsets();
        int[] counted = new int[BLOCK];
        for (int from = 0; from < rows; from += BLOCK) {
            Interrupts.poll(from);
            int count = select(y, weights, from, Math.min(rows, from + BLOCK), counted);
            for (int k = 0; k < count; k++) {
                int i = counted[k];
                row.values[Row.Y] = y[i];
                for (int j = 0; j < numeric.length; j++) {
                    row.values[Row.X + j] = numeric[j][i];
                }
                row.dummyCount = 0;
                for (int f = 0; f < codes.length; f++) {
                    if (codes[f][i] > 0) {
                        row.dummies[row.dummyCount++] = offsets[f] + codes[f][i];
                    }
                }
                moments.add(row, weights[i]);
            }
        }
        return moments;
    }

    /** Writes a row's terms that are not 0, about the centre and the intercept first, and returns their number. */
    public int load(int row, double[] centre, int[] offsets, int[] positions, double[] values) {
        positions[0] = 0;
        values[0] = 1;
        int count = 1;
        for (int j = 0; j < numeric.length; j++) {
            positions[count] = Row.X + j;
            values[count++] = numeric[j][row] - centre[Row.X + j];
        }
        for (int f = 0; f < codes.length; f++) {
            if (codes[f][row] > 0) {
                positions[count] = offsets[f] + codes[f][row];
                values[count++] = 1;
            }
        }
        return count;
    }

    /** c₀ + Σ c_j (x_j − centre_j) for each row. */
    public double[] apply(double[] centre, double[] coefficients) {
        double[] result = new double[rows];
        Arrays.fill(result, coefficients[0]);
        for (int j = 0; j < numeric.length; j++) {
            Interrupts.poll();
            double[] column = numeric[j];
            double slope = coefficients[Row.X + j];
            double origin = centre[Row.X + j];
            for (int i = 0; i < rows; i++) {
                result[i] += slope * (column[i] - origin);
            }
        }
        int[] offsets = offsets();
        for (int f = 0; f < codes.length; f++) {
            Interrupts.poll();
            for (int i = 0; i < rows; i++) {
                result[i] += codes[f][i] > 0 ? coefficients[offsets[f] + codes[f][i]] : 0;
            }
        }
        return result;
    }

    /** Σ a (1, x − centre). */
    public double[] sums(double[] centre, double[] a) {
        double[] sums = new double[centre.length];
        sums[0] = Vectors.sum(a);
        for (int j = 0; j < numeric.length; j++) {
            Interrupts.poll();
            double sum = 0;
            for (int i = 0; i < rows; i++) {
                sum += a[i] * (numeric[j][i] - centre[Row.X + j]);
            }
            sums[Row.X + j] = sum;
        }
        int[] offsets = offsets();
        for (int f = 0; f < codes.length; f++) {
            Interrupts.poll();
            for (int i = 0; i < rows; i++) {
                sums[offsets[f] + codes[f][i]] += codes[f][i] > 0 ? a[i] : 0;
            }
        }
        return sums;
    }

    /** x′ M x for each row. */
    public double[] quadratic(double[] centre, double[][] matrix) {
        int[] offsets = offsets();
        int[] positions = new int[centre.length + codes.length];
        double[] values = new double[positions.length];
        return Vectors.tabulate(rows, i -> {
            Interrupts.poll(i);
            int count = load(i, centre, offsets, positions, values);
            double sum = 0;
            for (int a = 0; a < count; a++) {
                for (int b = 0; b < count; b++) {
                    sum += values[a] * values[b] * matrix[positions[a]][positions[b]];
                }
            }
            return sum;
        });
    }

    /** One term's values. */
    private double[] column(int position) {
        int[] offsets = offsets();
        for (int f = codes.length - 1; f >= 0; f--) {
            if (position > offsets[f]) {
                int[] levels = codes[f];
                int level = position - offsets[f];
                return Vectors.tabulate(rows, i -> levels[i] == level ? 1 : 0);
            }
        }
        return numeric[position - Row.X];
    }

    /** Every term as a column, centred and divided by its weighted standard deviation; constants are left out. */
    public double[][] standardised(double[] weights) {
        Heap.require(24L * rows * terms.count(), "standardising " + terms.count() + " terms");
        double total = Vectors.sum(weights);
        List<double[]> columns = new ArrayList<>();
        for (int position = Row.X; position < terms.dimension(); position++) {
            Interrupts.poll();
            double[] column = column(position);
            double mean = Vectors.dot(weights, column) / total;
            double[] centred = Vectors.tabulate(rows, i -> column[i] - mean);
            double deviation = Math.sqrt(Vectors.dot(weights, Vectors.product(centred, centred)) / total);
            if (!Double.isFinite(deviation)) {
                throw Refusal.overflow();
            }
            if (deviation > 1e-13 * Math.abs(mean)) {
                columns.add(Vectors.times(1 / deviation, centred));
            }
        }
        return columns.isEmpty() ? new double[1][rows] : columns.toArray(double[][]::new);
    }

    /** Lists the rows that have a value and a weight, and gives their number. It adds rather than branches, as they fall at random. */
    private static int select(double[] y, double[] weights, int from, int to, int[] selected) {
        int count = 0;
        for (int i = from; i < to; i++) {
            selected[count] = i;
            count += (1 - Vectors.isNaN(y[i])) & Vectors.isNegative(0.0 - Math.abs(weights[i]));
        }
        return count;
    }
}
