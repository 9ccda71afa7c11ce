package org.pgimpute.method;

import org.pgimpute.base.Options;
import org.pgimpute.summary.LinearModel;
import org.pgimpute.summary.Penalty;
import org.pgimpute.summary.Terms;

/** Fills with the weighted mean of the cell's respondents. Without cells, the overall mean. */
final class CellMean implements Imputer {
    private final boolean overall;

    CellMean(Options options) {
        overall = options.choice("empty_cells", "error", "overall").equals("overall");
    }

    @Override
    public Kind kind() {
        return Kind.FORMULA;
    }

    @Override
    public Fit fit(Problem problem) {
        return new LinearFit(problem, Penalty.NONE);
    }

    @Override
    public boolean usesOverallMean() {
        return overall;
    }

    @Override
    public LinearModel asLinearModel(Terms terms, boolean hasCells) {
        return new LinearModel(terms, Penalty.NONE, overall, hasCells);
    }
}
