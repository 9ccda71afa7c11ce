package org.pgimpute.method.model;

import java.util.Arrays;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Vectors;
import org.pgimpute.design.Sample;

/** Notes on what the residuals still owe to the design, where a method cannot carry that into the filled values. */
public final class ResidualChecks {
    /** A variance that is short by this share lowers a coverage of 95% to 92.4%. */
    private static final double HARMFUL_LOSS = 0.18;

    private ResidualChecks() {}

    /**
     * A draw by weight among k donors is a ratio estimator, which keeps 1/k of the bias of ignoring the weights. That
     * bias is the residuals' unweighted mean. It is noted if it is beyond chance, and moves the mean of the cell by a
     * tenth of what the residuals add to its standard error.
     */
    public static void noteWeights(CellData cell, LinearFit fit, int donorCount) {
        if (Vectors.isConstant(cell.weights())) {
            return;
        }
        int[] donors = cell.donors(cell.weights());
        double[] weights = Vectors.gather(cell.weights(), donors);
        if (Vectors.isConstant(weights)) {
            return;
        }
        if (donorCount == 1) {
            cell.notes()
                    .add(
                            NoteCode.WEIGHTS_IGNORED,
                            "A single nearest donor ignores the unequal weights, which biases estimates if they bear on"
                                    + " the outcome; raise donors");
            return;
        }
        double[] residuals = Vectors.gather(fit.residuals(), donors);
        double total = Vectors.sum(weights);
        double[] terms =
                Vectors.tabulate(donors.length, i -> (1.0 / donors.length - weights[i] / total) * residuals[i]);
        double bias = Math.abs(Vectors.sum(terms));
        double gapShare = 1 - total / Vectors.sum(cell.weights());
        if (bias > 3 * norm(terms)
                && bias * gapShare / donorCount > 0.1 * norm(Vectors.product(weights, residuals)) / total) {
            cell.notes()
                    .add(
                            NoteCode.WEIGHTS_IGNORED,
                            "The weights bear on the outcome, and a draw among so few donors keeps part of that bias;"
                                    + " raise donors, or make the weight a predictor");
        }
    }

    /**
     * Drawn values share nothing within a PSU, so each completed data set looks less clustered than the truth. With a
     * response rate r, Rubin's variance lacks 2r(1 − r) of the part that the residuals' design effect d adds. It is
     * noted if d is beyond chance and that loss matters.
     *
     * @param fitted NaN outside the subset
     */
    public static void noteClusters(double[] observed, double[] fitted, Sample sample, Notes notes) {
        long df = sample.df();
        if (!sample.mayBeClustered() || df == 0) {
            return;
        }
        double[] weights = sample.weights();
        double[] residuals = Vectors.plus(observed, -1, fitted);
        double rate = Vectors.dot(weights, present(residuals)) / Vectors.dot(weights, present(fitted));
        Arrays.setAll(residuals, i -> Double.isNaN(residuals[i]) ? 0 : residuals[i]);
        double effect = sample.varianceOfTotal(residuals) / Math.pow(norm(Vectors.product(weights, residuals)), 2);
        if (effect > 1 + 2 * Math.sqrt(2.0 / df) && 2 * rate * (1 - rate) * (1 - 1 / effect) > HARMFUL_LOSS) {
            notes.add(
                    NoteCode.CLUSTERED_RESIDUALS,
                    "The residuals are alike within PSUs and the drawn values are not, so pooled intervals can be too"
                            + " short; add predictors that describe the PSUs, or fill once, whose standard error allows for it");
        }
    }

    private static double[] present(double[] values) {
        return Vectors.tabulate(values.length, i -> Double.isNaN(values[i]) ? 0 : 1);
    }

    private static double norm(double[] values) {
        return Math.sqrt(Vectors.dot(values, values));
    }
}
