package org.pgimpute.base;

/**
 * Weighted values in rising order.
 *
 * @param running the weight of the first 0, 1, … values
 */
public record Distribution(double[] sorted, double[] running) {
    public static Distribution of(double[] values, double[] weights) {
        int[] order = Vectors.order(values);
        return new Distribution(Vectors.gather(values, order), Vectors.runningSums(Vectors.gather(weights, order)));
    }

    public double total() {
        return running[sorted.length];
    }

    public double weightUpTo(double bound) {
        return running[Vectors.countUpTo(sorted, bound)];
    }

    /** The weight within a distance of a point, per unit of length. */
    public double density(double point, double distance) {
        return (weightUpTo(point + distance) - weightUpTo(Math.nextDown(point - distance))) / 2 / distance;
    }

    /** The smallest value at which the share of weight reaches p; NaN without weight. Weights may be negative. */
    public double quantile(double p) {
        double needed = (Math.min(1, p) - 1e-12) * total();
        for (int k = 0; k < sorted.length && total() > 0; k++) {
            if (running[k + 1] >= needed
                    && running[k + 1] > 0
                    && (k + 1 == sorted.length || sorted[k + 1] > sorted[k])) {
                return sorted[k];
            }
        }
        return Double.NaN;
    }

    /** A half-width for {@link #density}, by the normal reference rule on the quartiles or else on the range. */
    public double bandwidth() {
        double spread = quantile(0.75) - quantile(0.25);
        return 1.2
                * (spread > 0 ? spread : (sorted[sorted.length - 1] - sorted[0]) / 4)
                * Math.pow(sorted.length, -0.2);
    }
}
