package org.pgimpute.table.catalog;

import java.util.List;
import java.util.Map;

/**
 * The coefficients of a stored linear model under the full weight.
 *
 * @param levelPlaces for each categorical predictor, where each level's coefficient lies
 */
public record StoredFormulas(List<Cell> cells, List<Map<String, Integer>> levelPlaces) {
    /** For a column without a model. */
    public static final StoredFormulas NONE = new StoredFormulas(List.of(), List.of());

    /** A cell's labels are "=" and the label for each column, or empty for NULL. */
    public record Cell(List<String> labels, double[] coefficients) {}
}
