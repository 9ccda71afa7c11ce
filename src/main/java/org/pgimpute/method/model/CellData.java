package org.pgimpute.method.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Json;
import org.pgimpute.base.Note;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.linear.LeastSquares;
import org.pgimpute.linear.Moments;
import org.pgimpute.linear.Penalty;
import org.pgimpute.linear.Predictors;

/**
 * What a method sees of one cell.
 *
 * @param y NaN where the row is to be filled; for categories, the level's number
 * @param place the cell's name in a message, or empty
 * @param bounds those of the filled values, if there are any
 */
public record CellData(
        String target,
        double[] y,
        Predictors x,
        double[] weights,
        String place,
        Notes notes,
        @Nullable Bounds bounds) {
    public CellData(String target, double[] y, Predictors x, double[] weights, String place, Notes notes) {
        this(target, y, x, weights, place, notes, null);
    }

    public CellData withBounds(Bounds own) {
        own.requireOrdered(this);
        return new CellData(target, y, x, weights, place, notes, own);
    }

    /** The value, cut off at the row's bounds. */
    public double clamp(int row, double value) {
        return bounds == null ? value : bounds.clamp(row, value);
    }

    public int rows() {
        return y.length;
    }

    public boolean missing(int row) {
        return Double.isNaN(y[row]);
    }

    public int[] gaps() {
        return Vectors.whereNaN(y);
    }

    /** The respondents that count under the given weights. It adds rather than branches, as gaps fall at random. */
    public int[] donors(double[] under) {
        int[] rows = new int[y.length + 1];
        int count = 0;
        for (int i = 0; i < y.length; i++) {
            rows[count] = i;
            count += (1 - Vectors.isNaN(y[i])) & Vectors.isNegative(0.0 - under[i]);
        }
        return Arrays.copyOf(rows, count);
    }

    /** The values with 0 for the rows to fill. */
    public double[] onRespondents(double[] values) {
        return Vectors.tabulate(y.length, i -> missing(i) ? 0 : values[i]);
    }

    /** The values with 0 for the respondents. */
    public double[] onGaps(double[] values) {
        return Vectors.tabulate(y.length, i -> missing(i) ? values[i] : 0);
    }

    public CellData withOutcome(double[] other) {
        return new CellData(target, other, x, weights, place, notes);
    }

    /** Least squares under the full weights, which also finds out whether the respondents cover the rows to fill. */
    public LeastSquares leastSquares(Penalty penalty) {
        LeastSquares fit = new LeastSquares(x.moments(y, weights), penalty);
        if (x.terms().count() > 0) {
            Moments gaps = x.moments(new double[y.length], Vectors.tabulate(y.length, i -> missing(i) ? 1 : 0));
            fit.checkCovers(gaps.weight(0) > 0 ? gaps : null, x.terms(), place, notes);
        }
        return fit;
    }

    /** Notes what happened to this cell in a replicate. */
    public void note(Note note, String replicate) {
        notes.add(note, replicate + (place.isEmpty() ? "" : ", " + place));
    }

    /** The rows to fill that lie outside the donors' range in any of these coordinates. */
    int[] gapsBeyondDonors(double[][] coordinates) {
        int[] donors = donors(weights);
        int[] gaps = gaps();
        BitSet beyond = new BitSet();
        for (double[] values : coordinates) {
            Interrupts.poll();
            DoubleSummaryStatistics range =
                    Arrays.stream(Vectors.gather(values, donors)).summaryStatistics();
            Arrays.stream(gaps)
                    .filter(row -> values[row] < range.getMin() || values[row] > range.getMax())
                    .forEach(beyond::set);
        }
        return beyond.stream().toArray();
    }

    public void requireBinary() {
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

    /** The same cell with other values of the predictors. */
    public CellData withPredictors(Predictors other) {
        return new CellData(target, y, other, weights, place, notes);
    }

    /** The same cell with e² as its outcome, and notes of its own. */
    public CellData withSquaredResiduals(Fit fit) {
        return new CellData(
                target, Vectors.map(Vectors.plus(y, -1, fit.fitted()), e -> e * e), x, weights, place, new Notes());
    }
}
