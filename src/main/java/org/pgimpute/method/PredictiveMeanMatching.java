package org.pgimpute.method;

import org.pgimpute.base.Options;

/** Matches on a regression's fitted values. */
final class PredictiveMeanMatching extends Matching {
    PredictiveMeanMatching(Options options) {
        super(options, 5);
    }

    @Override
    double[][] points(Problem problem, double[] fitted) {
        return new double[][] {fitted};
    }
}
