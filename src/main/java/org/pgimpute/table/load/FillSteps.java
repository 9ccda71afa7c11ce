package org.pgimpute.table.load;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Vectors;
import org.pgimpute.method.model.Bounds;
import org.pgimpute.method.model.Draw;
import org.pgimpute.method.model.ImputationModel;
import org.pgimpute.method.model.Imputer;
import org.pgimpute.pipeline.BoundsStep;
import org.pgimpute.pipeline.CompletedColumn;
import org.pgimpute.pipeline.FillStep;
import org.pgimpute.pipeline.RandomFill;
import org.pgimpute.pipeline.Step;
import org.pgimpute.table.catalog.FillRules;
import org.pgimpute.table.catalog.FillSpec;

/**
 * Turns a column that was filled once into steps: one for each model, then one for its bounds.
 *
 * @param given the values of the source, with any that were filled elsewhere
 * @param moving the columns that earlier steps make
 */
record FillSteps(LoadedRows loaded, FillInputs fill, CompletedColumn column, double[] given, Set<String> moving) {
    List<Step> of(List<FillModels.Fitted> models) {
        FillSpec spec = fill.spec;
        Bounds bounds = new FillModels(loaded, fill).bounds(column.name());
        double[] shifts = new double[bounds == null ? 0 : given.length];
        IntArrayList predicted = new IntArrayList();
        List<Step> steps = new ArrayList<>();
        for (FillModels.Fitted fitted : models) {
            ImputationModel model = fitted.model();
            int[] gaps = model.gaps().toFill();
            double[] values = Vectors.gather(column.values(), gaps);
            if (bounds != null) {
                boolean predicts = model.imputer().predicts();
                double[] own = predicts ? model.fitted() : model.boundShifts();
                for (int k = 0; k < gaps.length; k++) {
                    int row = gaps[k];
                    if (Double.isNaN(given[row]) && predicts) {
                        predicted.add(row);
                        values[k] = own[row];
                        shifts[row] = bounds.clamp(row, own[row]) - own[row];
                    } else if (Double.isNaN(given[row])) {
                        shifts[row] = own[row];
                    }
                }
            }
            CompletedColumn part = CompletedColumn.of(
                    column.name(),
                    given,
                    gaps,
                    new Draw(values, column.donors().length == 0 ? null : Vectors.gather(column.donors(), gaps)));
            List<String> inputs = model.gaps().cells().get(0).x().terms().numeric().stream()
                    .filter(this::moves)
                    .toList();
            RandomFill.Origin origin = origin(model);
            steps.add(
                    origin != RandomFill.Origin.DRAWN || model.imputer().kind() == Imputer.Kind.RANDOM
                            ? new RandomFill(part, model, inputs, draw(spec, fitted.place()), origin)
                            : FillStep.of(part, model, inputs));
        }
        if (bounds != null) {
            steps.add(new BoundsStep(
                    column.name(),
                    bounds,
                    predicted.toIntArray(),
                    shifts,
                    input(spec.rules().minima()),
                    input(spec.rules().maxima())));
        }
        return steps;
    }

    private RandomFill.Origin origin(ImputationModel model) {
        int[] gaps = model.gaps().toFill();
        long marked = fill.spec.rules().flag() == null
                ? 0
                : Arrays.stream(gaps).filter(row -> !Double.isNaN(given[row])).count();
        return marked == 0
                ? RandomFill.Origin.DRAWN
                : marked < gaps.length && model.imputer().predicts()
                        ? RandomFill.Origin.GIVEN_OR_PREDICTED
                        : RandomFill.Origin.GIVEN;
    }

    /** Columns that were filled together have one draw for each model. */
    private static String draw(FillSpec spec, int place) {
        return spec.targets().size() == 1
                ? spec.target() + ", model " + place
                : spec.group().toJson() + ", model " + place;
    }

    private boolean moves(String name) {
        return moving.contains(name) && fill.spec.after().contains(name);
    }

    private @Nullable String input(Map<String, FillRules.Bound> bounds) {
        FillRules.Bound bound = bounds.get(column.name());
        String name = bound == null ? null : bound.column();
        return name != null && moves(name) ? name : null;
    }
}
