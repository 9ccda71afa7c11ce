package org.pgimpute.design;

/** A variance with its degrees of freedom, its method, and the jackknife's estimate of bias or NaN. */
public record Variance(double value, double df, String method, double bias) {
    public Variance withValue(double other) {
        return new Variance(other, df, method, bias);
    }
}
