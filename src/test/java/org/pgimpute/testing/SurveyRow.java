package org.pgimpute.testing;

/** A row of test data. NaN is a missing y; a null PSU makes the row its own unit. */
public record SurveyRow(
        double y, double[] x, String cell, double weight, double[] replicates, String stratum, String psu, int domain) {

    public boolean observed() {
        return !Double.isNaN(y);
    }

    public SurveyRow withValues(double newY, double... newX) {
        return new SurveyRow(newY, newX, cell, weight, replicates, stratum, psu, domain);
    }

    public SurveyRow withCell(String newCell) {
        return new SurveyRow(y, x, newCell, weight, replicates, stratum, psu, domain);
    }

    public SurveyRow withWeights(double newWeight, double... newReplicates) {
        return new SurveyRow(y, x, cell, newWeight, newReplicates, stratum, psu, domain);
    }

    public SurveyRow withUnit(String newStratum, String newPsu) {
        return new SurveyRow(y, x, cell, weight, replicates, newStratum, newPsu, domain);
    }
}
