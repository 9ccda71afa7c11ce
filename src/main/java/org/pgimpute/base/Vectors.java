package org.pgimpute.base;

import it.unimi.dsi.fastutil.doubles.DoubleArrays;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;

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

    /** Σ (left − right)², without the cancellation of its expansion. */
    public static double squaredDistance(double[] left, double[] right) {
        double sum = 0;
        for (int i = 0; i < left.length; i++) {
            sum += (left[i] - right[i]) * (left[i] - right[i]);
        }
        return sum;
    }

    public static double[] product(double[] left, double[] right) {
        return tabulate(left.length, i -> left[i] * right[i]);
    }

    public static double[] tabulate(int length, IntToDoubleFunction value) {
        double[] values = new double[length];
        Arrays.setAll(values, value);
        return values;
    }

    /** A function of each value; NaN, which stands for NULL, stays. */
    public static double[] map(double[] values, DoubleUnaryOperator function) {
        return tabulate(values.length, i -> Double.isNaN(values[i]) ? Double.NaN : function.applyAsDouble(values[i]));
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

    /** 1 or 0, without a branch, which the processor would often guess wrong. */
    public static int isNegative(double value) {
        return (int) (Double.doubleToRawLongBits(value) >>> 63);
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
        // One pass into buckets of equal width leaves few values to compare, unless they are very skewed.
        double low = Double.POSITIVE_INFINITY;
        double high = Double.NEGATIVE_INFINITY;
        for (double value : values) {
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
        int n = values.length;
        double scale = high > low && Double.isFinite(high - low) ? (n - 1) / (high - low) : 0;
        int[] bucketOf = new int[n];
        int[] ends = new int[n + 1];
        for (int i = 0; i < n; i++) {
            bucketOf[i] = Double.isNaN(values[i]) ? n - 1 : (int) Math.min(n - 1, (values[i] - low) * scale);
            ends[bucketOf[i] + 1]++;
        }
        for (int bucket = 0; bucket < n; bucket++) {
            ends[bucket + 1] += ends[bucket];
        }
        int[] order = new int[n];
        double[] placed = new double[n];
        for (int i = 0; i < n; i++) {
            int place = ends[bucketOf[i]]++;
            order[place] = i;
            placed[place] = values[i];
        }
        for (int bucket = 0, start = 0; bucket < n; start = ends[bucket++]) {
            if (ends[bucket] - start > 31) {
                DoubleArrays.radixSortIndirect(order, values, start, ends[bucket], true);
            } else {
                sortByInsertion(placed, order, start, ends[bucket]);
            }
        }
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
        return countUpTo(sorted, bound, 0, sorted.length);
    }

    /** The same, where the answer is known to lie from {@code least} to {@code most}. */
    public static int countUpTo(double[] sorted, double bound, int least, int most) {
        int low = least;
        int high = most;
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

    private static void sortByInsertion(double[] values, int[] rows, int from, int to) {
        for (int next = from + 1; next < to; next++) {
            double value = values[next];
            int row = rows[next];
            int place = next;
            for (; place > from && Double.compare(values[place - 1], value) > 0; place--) {
                values[place] = values[place - 1];
                rows[place] = rows[place - 1];
            }
            values[place] = value;
            rows[place] = row;
        }
    }

    public static boolean isConstant(double[] values) {
        for (double value : values) {
            if (value != values[0]) {
                return false;
            }
        }
        return true;
    }

    /** 1 or 0, without a branch. Only NaN has more bits than infinity. */
    public static int isNaN(double value) {
        return (int) ((0x7FF0000000000000L - (Double.doubleToRawLongBits(value) & Long.MAX_VALUE)) >>> 63);
    }

    public static int[] whereNaN(double[] values) {
        int[] rows = new int[values.length + 1];
        int count = 0;
        for (int i = 0; i < values.length; i++) {
            rows[count] = i;
            count += isNaN(values[i]);
        }
        return Arrays.copyOf(rows, count);
    }
}
