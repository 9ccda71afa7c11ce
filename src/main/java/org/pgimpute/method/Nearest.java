package org.pgimpute.method;

import org.pgimpute.base.Options;

/** Matches on the Euclidean distance between standardised predictors. */
final class Nearest extends Matching {
    Nearest(Options options) {
        super(options, 1);
    }

    @Override
    public boolean fillsCategories() {
        return !adjust;
    }

    @Override
    double[][] points(Problem problem, double[] fitted) {
        return problem.x().standardised(problem.weights());
    }

    @Override
    void warn(Problem problem) {
        if (problem.x().terms().predictors().size() > 1) {
            problem.notes().add("A match on several predictors has a bias that the standard error leaves out" + REMEDY);
        }
    }
}
