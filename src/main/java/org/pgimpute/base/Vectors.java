package org.pgimpute.base;

import it.unimi.dsi.fastutil.doubles.DoubleArrays;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Loops over arrays of doubles. */
public final class Vectors {
    private Vectors() {}

    public static double sum(double[] values) {
        double sum = 0;
        for (double value : values) {
            sum += value;
        }
        return sum;
    }

    public static double dot(double[] left, double[] right) {
        double sum = 0;
        for (int i = 0; i < left.length; i++) {
            sum += left[i] * right[i];
        }
        return sum;
    }

    /** target += factor × source. */
    public static void add(double[] target, double factor, double[] source) {
        for (int i = 0; i < target.length; i++) {
            target[i] += factor * source[i];
        }
    }

    public static double[] plus(double[] left, double factor, double[] right) {
        double[] sum = left.clone();
        add(sum, factor, right);
        return sum;
    }

    public static double[] times(double factor, double[] values) {
        return plus(new double[values.length], factor, values);
    }

    public static double[] product(double[] left, double[] right) {
        return tabulate(left.length, i -> left[i] * right[i]);
    }

    public static double[] tabulate(int length, IntToDoubleFunction value) {
        double[] values = new double[length];
        Arrays.setAll(values, value);
        return values;
    }

    public static double[] gather(double[] values, int[] rows) {
        double[] gathered = new double[rows.length];
        for (int i = 0; i < rows.length; i++) {
            gathered[i] = values[rows[i]];
        }
        return gathered;
    }

    public static int[] gather(int[] values, int[] rows) {
        int[] gathered = new int[rows.length];
        for (int i = 0; i < rows.length; i++) {
            gathered[i] = values[rows[i]];
        }
        return gathered;
    }

    public static void scatter(double[] values, int[] rows, double[] target) {
        for (int i = 0; i < rows.length; i++) {
            target[rows[i]] = values[i];
        }
    }

    /** The rows below {@code length} that pass the test. */
    public static int[] where(int length, IntPredicate test) {
        int[] rows = new int[length];
        int count = 0;
        for (int i = 0; i < length; i++) {
            if (test.test(i)) {
                rows[count++] = i;
            }
        }
        return Arrays.copyOf(rows, count);
    }

    /** The rows of each group, in order; a negative group is left out. */
    public static int[][] groups(int[] groupOf, int count) {
        int[] sizes = new int[count];
        for (int group : groupOf) {
            if (group >= 0) {
                sizes[group]++;
            }
        }
        int[][] rows = new int[count][];
        Arrays.setAll(rows, group -> new int[sizes[group]]);
        for (int i = groupOf.length - 1; i >= 0; i--) {
            if (groupOf[i] >= 0) {
                rows[groupOf[i]][--sizes[groupOf[i]]] = i;
            }
        }
        return rows;
    }

    /** The positions in order of rising value; ties keep their order. */
    public static int[] order(double[] values) {
        int[] order = IntStream.range(0, values.length).toArray();
        DoubleArrays.radixSortIndirect(order, values, true);
        Interrupts.poll();
        return order;
    }

    /** Sums of the first 0, 1, … n values. */
    public static double[] runningSums(double[] values) {
        double[] sums = new double[values.length + 1];
        for (int i = 0; i < values.length; i++) {
            sums[i + 1] = sums[i] + values[i];
        }
        return sums;
    }

    /** How many of the sorted values are at most the bound. */
    public static int countUpTo(double[] sorted, double bound) {
        int low = 0;
        int high = sorted.length;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (sorted[middle] <= bound) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
