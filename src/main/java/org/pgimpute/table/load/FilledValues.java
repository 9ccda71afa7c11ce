package org.pgimpute.table.load;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pgimpute.linear.Row;
import org.pgimpute.table.catalog.CalibrationState;
import org.pgimpute.table.catalog.StoredFormulas;
import org.pgimpute.table.scan.ScanColumn;

/** A column of a scan as its view shows it, computed from a stored linear model without a lookup in SQL. */
public final class FilledValues {
    private final FillInputs fill;
    private final List<Map<String, Integer>> levelPlaces;
    private final Map<List<String>, double[]> byLabels;
    private final List<double @Nullable []> byCell = new ArrayList<>();

    private FilledValues(FillInputs fill, StoredFormulas formulas) {
        this.fill = fill;
        levelPlaces = formulas.levelPlaces();
        byLabels = formulas.cells().stream()
                .collect(Collectors.toMap(StoredFormulas.Cell::labels, StoredFormulas.Cell::coefficients));
    }

    /** A row that the model cannot fill stays NaN. */
    public static ScanColumn of(ScanColumn observed, FillInputs fill, StoredFormulas formulas) {
        FilledValues filled = new FilledValues(fill, formulas);
        return ScanColumn.computed(row -> observed.isNull(row) ? filled.predict(row) : observed.values[row]);
    }

    private double predict(int row) {
        int cell = fill.cells.code(row);
        while (byCell.size() <= cell) {
            byCell.add(byLabels.get(CalibrationState.Cell.key(fill.cells.labels(byCell.size()))));
        }
        double[] coefficients = cell < 0 ? null : byCell.get(cell);
        if (coefficients == null) {
            return Double.NaN;
        }
        double value = coefficients[0];
        for (int j = 0; j < fill.numeric.size(); j++) {
            value += coefficients[Row.X + j] * fill.numeric.get(j).values[row];
        }
        for (int f = 0; f < fill.factors.size(); f++) {
            Integer place = levelPlaces.get(f).get(fill.factors.get(f).label(row));
            value += place == null ? Double.NaN : coefficients[place];
        }
        return value;
    }
}
