package org.pgimpute.method.model;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.Hashes;
import org.pgimpute.base.Heap;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Vectors;
import org.pgimpute.base.Workers;
import org.pgimpute.design.Noise;
import org.pgimpute.design.Sample;
import org.pgimpute.design.WeightSet;
import org.pgimpute.linear.LeastSquares;
import org.pgimpute.linear.Predictors;
import org.pgimpute.linear.RegressionSpec;

/** A method fitted to every cell of a column. Arrays have an entry for each row of the sample. */
public final class ImputationModel {
    private final Imputer imputer;
    private final IncompleteColumn gaps;
    private final List<Part> parts;
    private double @Nullable [] variances;

    /**
     * One fit and its rows.
     *
     * @param cells the cells that it fills: one, or for the overall mean all those without respondents
     */
    public record Part(List<Integer> cells, int[] rows, CellData cell, Fit fit) {
        WeightSet within(WeightSet all) {
            return new WeightSet(all.name(), Vectors.gather(all.values(), rows));
        }

        Predictors predictors(Map<String, double[]> moved) {
            Predictors x = cell.x();
            List<String> names = x.terms().numeric();
            return moved.isEmpty()
                    ? x
                    : x.withNumeric(IntStream.range(0, names.size())
                            .mapToObj(j -> moved.get(names.get(j)) == null
                                    ? x.numeric()[j]
                                    : Vectors.gather(requireNonNull(moved.get(names.get(j))), rows))
                            .toArray(double[][]::new));
        }
    }

    private ImputationModel(Imputer imputer, IncompleteColumn gaps, List<Part> parts) {
        this.imputer = imputer;
        this.gaps = gaps;
        this.parts = parts;
    }

    public static ImputationModel fit(Imputer imputer, IncompleteColumn gaps) {
        List<CellData> fitted = gaps.withRespondents();
        int dimension = fitted.get(0).x().terms().dimension();
        Heap.require(
                fitted.stream()
                        .mapToLong(cell -> LeastSquares.bytes(dimension, cell.rows()))
                        .sum(),
                "fitting a model in each of " + fitted.size() + " cells");
        List<Part> parts = new ArrayList<>();
        List<Integer> empty = new ArrayList<>();
        for (int c = 0; c < gaps.cells().size(); c++) {
            Interrupts.poll();
            CellData cell = gaps.cells().get(c);
            if (cell.donors(cell.weights()).length > 0) {
                parts.add(new Part(List.of(c), gaps.rows().get(c), cell, imputer.fit(cell)));
            } else if (cell.gaps().length > 0) {
                if (!imputer.usesOverallMean()) {
                    throw RegressionSpec.noRespondent(cell.place());
                }
                gaps.notes().add(RegressionSpec.OVERALL_MEAN, cell.place());
                empty.add(c);
            }
        }
        if (!empty.isEmpty()) {
            parts.add(0, overall(imputer, gaps, empty));
        }
        return new ImputationModel(imputer, gaps, parts);
    }

    /** Every respondent, and the rows of the empty cells. It comes first, so that a row's own cell has the last word. */
    private static Part overall(Imputer imputer, IncompleteColumn gaps, List<Integer> empty) {
        Set<Integer> emptyCells = Set.copyOf(empty);
        IntArrayList rows = new IntArrayList();
        DoubleArrayList weights = new DoubleArrayList();
        for (int c = 0; c < gaps.cells().size(); c++) {
            CellData cell = gaps.cells().get(c);
            for (int i = 0; i < cell.rows(); i++) {
                if (!cell.missing(i) || emptyCells.contains(c)) {
                    rows.add(gaps.rows().get(c)[i]);
                    weights.add(cell.weights()[i]);
                }
            }
        }
        CellData cell = new CellData(
                gaps.cells().get(0).target(),
                Vectors.gather(gaps.observed(), rows.toIntArray()),
                Predictors.none(rows.size()),
                weights.toDoubleArray(),
                "the overall mean",
                gaps.notes());
        return new Part(empty, rows.toIntArray(), cell, imputer.fit(cell));
    }

    public Imputer imputer() {
        return imputer;
    }

    public IncompleteColumn gaps() {
        return gaps;
    }

    public List<Part> parts() {
        return parts;
    }

    /** The model in a replicate, in which the numeric predictors named in {@code moved} have those values. */
    public ImputationModel refit(WeightSet weights, Map<String, double[]> moved) {
        return new ImputationModel(
                imputer,
                gaps,
                parts.stream()
                        .map(part -> new Part(
                                part.cells,
                                part.rows,
                                part.cell,
                                part.fit.refit(part.within(weights), part.predictors(moved))))
                        .toList());
    }

    /** The same method fitted to a function of the column. */
    public ImputationModel map(DoubleUnaryOperator function) {
        return fit(imputer, gaps.map(function));
    }

    /** m; NaN outside the subset. */
    public double[] fitted() {
        return collect(part -> part.fit.fitted());
    }

    /** σ², the variance of each row's value about its m. It is found once, as every domain needs it. */
    public synchronized double[] predictedVariances() {
        if (variances == null) {
            variances = collect(part -> imputer.predictedVariances(part.cell, part.fit));
        }
        return variances;
    }

    /** m′ − m: how far bounds move the expectation of each draw. */
    public double[] boundShifts() {
        return sum(part ->
                part.cell.bounds() == null ? new double[part.rows.length] : imputer.boundShifts(part.cell, part.fit));
    }

    public double[] spread() {
        return collect(part -> part.fit.spread());
    }

    /** The change of each filled value after one Newton step. */
    public double[] step(WeightSet weights) {
        return sum(part -> part.cell.onGaps(part.fit.step(part.within(weights), part.cell.x())));
    }

    /** The slopes with respect to a numeric predictor, given those with respect to the filled values. */
    public double[] predictorSlopes(double[] slopes, String predictor) {
        return influence(slopes, (part, own) -> {
            int place = part.cell.x().terms().numeric().indexOf(predictor);
            return place < 0 ? new double[own.length] : part.fit.predictorSlopes(own, place);
        });
    }

    /** For a linear model, each row's coefficient of a numeric predictor. */
    public double[] coefficients(String predictor) {
        return sum(part -> {
            double beta = ((LinearFit) part.fit)
                    .coefficient(part.cell.x().terms().numeric().indexOf(predictor));
            return Vectors.tabulate(part.rows.length, i -> beta);
        });
    }

    public double[] influence(double[] slopes) {
        return influence(slopes, (part, own) -> part.fit.influence(own));
    }

    public double[] spreadInfluence(double[] slopes) {
        return influence(slopes, (part, own) -> part.fit.spreadInfluence(own));
    }

    /** g for the total of the whole sample. */
    public double[] shares() {
        return sum(part -> part.cell.onRespondents(part.fit.shares(Vectors.tabulate(part.rows.length, i -> 1))));
    }

    /** Each row's fraction in a filled row's m; null if m is no weighted sum of the respondents' values. */
    public double @Nullable [] fractions(int row) {
        Part part = parts.stream()
                .filter(one -> Arrays.stream(one.rows).anyMatch(own -> own == row))
                .findFirst()
                .orElseThrow();
        double[] own = part.fit.fractions(Vectors.where(part.rows.length, i -> part.rows[i] == row)[0]);
        if (own == null) {
            return null;
        }
        double[] all = new double[gaps.observed().length];
        Vectors.scatter(own, part.rows, all);
        return all;
    }

    public boolean isLinear() {
        return parts.get(0).fit instanceof LinearFit;
    }

    /** For a linear model, the exact effect of deleting each respondent, per unit of its weight. */
    public Function<double[], double[]> deletionInfluence() {
        Map<Part, double[]> factors = new HashMap<>();
        return slopes -> influence(
                slopes,
                (part, own) -> Vectors.product(
                        part.fit.influence(own),
                        factors.computeIfAbsent(part, _part -> ((LinearFit) part.fit).deletionFactors())));
    }

    public double[] influence(double[] slopes, BiFunction<Part, double[], double[]> ofPart) {
        return sum(part -> {
            double[] own = Vectors.gather(slopes, part.rows);
            return Arrays.stream(own).allMatch(slope -> slope == 0) ? own : ofPart.apply(part, own);
        });
    }

    /** For each cell, the deviations that its draws add to Σ a ỹ. */
    public List<Noise> drawNoise(double[] a, double[] values) {
        return parts.stream()
                .map(part -> imputer.drawNoise(
                        part.cell,
                        part.fit,
                        Vectors.gather(a, part.rows),
                        Vectors.plus(Vectors.gather(values, part.rows), -1, part.fit.fitted())))
                .toList();
    }

    /** One imputation of all cells, in the order of {@link IncompleteColumn#toFill}. Each cell has a random stream of its own. */
    public Draw draw(long seed) {
        RangeCheck.run(this);
        if (!imputer.predicts()) {
            return draw(seed, null);
        }
        // A model of chances draws 0 or 1 only for several imputations.
        double[] cut = collect(part -> {
            double[] fitted = part.fit.fitted();
            return Vectors.tabulate(fitted.length, i -> part.cell.clamp(i, fitted[i]));
        });
        return new Draw(Vectors.gather(cut, gaps.toFill()), null);
    }

    private Draw draw(long seed, @Nullable PerturbedWeights uncertainty) {
        double[] values = new double[gaps.observed().length];
        int[] donors = new int[values.length];
        boolean hasDonors = false;
        for (Part part : parts) {
            Interrupts.poll();
            int[] filled = Vectors.gather(part.rows, part.cell.gaps());
            if (filled.length == 0) {
                continue;
            }
            Draw draw = imputer.draw(
                    part.cell,
                    part.fit,
                    Hashes.random(seed, part.cells.get(0)),
                    uncertainty == null ? null : uncertainty.within(part.rows, part.cell));
            Vectors.scatter(draw.values(), filled, values);
            int[] own = draw.donors();
            hasDonors |= own != null;
            for (int k = 0; own != null && k < filled.length; k++) {
                donors[filled[k]] = part.rows[own[k]];
            }
        }
        int[] toFill = gaps.toFill();
        return new Draw(Vectors.gather(values, toFill), hasDonors ? Vectors.gather(donors, toFill) : null);
    }

    /** Several imputations; if proper, each from its own draw of the model under the design. */
    public List<Draw> drawSeveral(int count, long seed, boolean proper, Sample sample) {
        Draw.requireHeap(count, gaps.toFill().length);
        return Workers.map(count, 150L * sample.rows(), imputations(seed, proper, sample));
    }

    /** The draw of each imputation, by its number. */
    public IntFunction<Draw> imputations(long seed, boolean proper, Sample sample) {
        RangeCheck.run(this);
        ResidualChecks.noteClusters(gaps.observed(), fitted(), sample, gaps.notes());
        Function<UniformRandomProvider, double[]> bootstrap = sample.bootstrap();
        return imputation -> {
            UniformRandomProvider random = Hashes.random(seed, -1 - imputation);
            return draw(
                    random.nextLong(),
                    proper ? new PerturbedWeights(sample.perturbedWeights(random), bootstrap.apply(random)) : null);
        };
    }

    private double[] collect(Function<Part, double[]> ofPart) {
        double[] all = Vectors.tabulate(gaps.observed().length, i -> Double.NaN);
        parts.forEach(part -> Vectors.scatter(ofPart.apply(part), part.rows, all));
        return all;
    }

    private double[] sum(Function<Part, double[]> ofPart) {
        double[] all = new double[gaps.observed().length];
        for (Part part : parts) {
            Interrupts.poll();
            double[] own = ofPart.apply(part);
            for (int i = 0; i < own.length; i++) {
                all[part.rows[i]] += own[i];
            }
        }
        return all;
    }
}
