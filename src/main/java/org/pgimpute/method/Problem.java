package org.pgimpute.method;

import org.pgimpute.base.Json;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.summary.LeastSquares;
import org.pgimpute.summary.LinearModel;
import org.pgimpute.summary.Moments;
import org.pgimpute.summary.Penalty;

/**
 * What a method sees of one cell.
 *
 * @param y NaN where the row is to be filled; for categories, the level's number
 * @param place the cell's name in a message, or empty
 */
public record Problem(String target, double[] y, Predictors x, double[] weights, String place, Notes notes) {
    public int rows() {
        return y.length;
    }

    public boolean missing(int row) {
        return Double.isNaN(y[row]);
    }

    int[] gaps() {
        return Vectors.where(y.length, this::missing);
    }

    /** The respondents that count under the given weights. */
    int[] donors(double[] under) {
        return Vectors.where(y.length, i -> !missing(i) && under[i] > 0);
    }

    /** The values with 0 for the rows to fill. */
    double[] onRespondents(double[] values) {
        return Vectors.tabulate(y.length, i -> missing(i) ? 0 : values[i]);
    }

    /** The values with 0 for the respondents. */
    double[] onGaps(double[] values) {
        return Vectors.tabulate(y.length, i -> missing(i) ? values[i] : 0);
    }

    Problem withOutcome(double[] other) {
        return new Problem(target, other, x, weights, place, notes);
    }

    /** Least squares under the full weights, which also finds out whether the respondents cover the rows to fill. */
    LeastSquares leastSquares(Penalty penalty) {
        LeastSquares fit = new LeastSquares(x.moments(y, weights), penalty);
        if (x.terms().count() > 0) {
            Moments gaps = x.moments(new double[y.length], Vectors.tabulate(y.length, i -> missing(i) ? 1 : 0));
            fit.checkCovers(gaps.weight(0) > 0 ? gaps : null, x.terms(), place, notes);
        }
        return fit;
    }

    void noteKeptFit(String replicate) {
        notes.add(LinearModel.KEPT_FIT, replicate + (place.isEmpty() ? "" : ", " + place));
    }

    void requireBinary() {
        for (double value : y) {
            if (value != 0 && value != 1 && !Double.isNaN(value)) {
                throw Refusal.data(
                        "column " + Refusal.quote(target) + " has the value " + Json.brief(value)
                                + ", and a logistic model needs 0 and 1",
                        "Recode it as a boolean, or choose another method.");
            }
        }
    }

    /** The respondents' Σ w (1, y, x), with the place of y unused. */
    public double[] respondentSums() {
        return x.sums(new double[x.terms().dimension()], onRespondents(weights));
    }
}
