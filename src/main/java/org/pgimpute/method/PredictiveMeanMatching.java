package org.pgimpute.method;

import org.pgimpute.base.Options;

/** Matches on a regression's fitted values. */
final class PredictiveMeanMatching extends Matching {
    /** The default number of nearest donors. */
    static final int DONORS = 5;

    PredictiveMeanMatching(Options options) {
        super(options, DONORS);
    }

    @Override
    double[][] points(Problem problem, double[] fitted) {
        return new double[][] {fitted};
    }
}
