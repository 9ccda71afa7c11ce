package org.pgimpute.method.chained;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Note;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Notes;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.linear.Logit;
import org.pgimpute.linear.Predictors;
import org.pgimpute.linear.Terms;
import org.pgimpute.method.donor.PredictiveMeanMatching;
import org.pgimpute.method.model.Bounds;
import org.pgimpute.method.model.CellData;
import org.pgimpute.method.model.Draw;
import org.pgimpute.method.model.LinearFit;
import org.pgimpute.method.model.PerturbedWeights;
import org.pgimpute.method.regression.StochasticRegression;

/** One chain of chained equations: each incomplete column in turn is regressed on the current values of all others. */
public final class MiceChain {
    public static final String NORMAL = "stochastic_regression";
    public static final Note SEPARATED = new Note(
            NoteCode.SEPARATION_PENALIZED,
            "A predictor separates the levels, or nearly so; a weak penalty kept the fit finite");
    private static final String MATCHING = "pmm";

    /**
     * A column to fill.
     *
     * @param values NaN in the gaps; for a category, the level's number
     * @param levels empty for a number
     */
    public record Target(String name, String method, double[] values, List<String> levels, ChainRules.Rules rules) {
        public Target(String name, String method, double[] values, List<String> levels) {
            this(name, method, values, levels, ChainRules.Rules.NONE);
        }

        boolean isFollowUp() {
            return rules.subset() != null;
        }

        public int[] gaps() {
            return Vectors.whereNaN(values);
        }
    }

    /** Each column's latest draw for its gaps: NaN where a follow-up was not asked. */
    public final Draw[] draws;
    /** For each column and iteration, the mean of its filled values. */
    public final double[][] trace;

    private final List<Target> targets;
    private final Predictors fixed;
    private final double[] weights;
    private final List<Notes> notes;
    private final UniformRandomProvider random;
    private final int donors;
    private final double[][] current;
    private final ChainRules rules;
    private final int[][] gaps;
    private final double[][] starts;
    private final Map<Integer, LinearFit> firstFits = new HashMap<>();

    public MiceChain(
            List<Target> targets,
            Predictors fixed,
            double[] weights,
            List<Notes> notes,
            ChainSettings settings,
            UniformRandomProvider random) {
        this.targets = targets;
        this.fixed = fixed;
        this.weights = weights;
        this.notes = notes;
        this.random = random;
        donors = settings.donors();
        draws = new Draw[targets.size()];
        trace = new double[targets.size()][settings.iterations()];
        starts = new double[targets.size()][0];
        current = targets.stream().map(target -> target.values.clone()).toArray(double[][]::new);
        rules = new ChainRules(targets, current);
        gaps = targets.stream().map(Target::gaps).toArray(int[][]::new);
        for (int t = 0; t < draws.length; t++) {
            double[] values = targets.get(t).values;
            int[] observed = Vectors.where(values.length, row -> !Double.isNaN(values[row]));
            int[] first = IntStream.generate(() -> observed[random.nextInt(observed.length)])
                    .limit(gaps[t].length)
                    .toArray();
            accept(t, gaps[t], new Draw(Vectors.gather(values, first), first));
        }
    }

    /** The method of a column: the one asked for if it suits the column, else the default. */
    public static String method(String column, @Nullable String asked, boolean categorical, boolean binary) {
        List<String> valid = !categorical
                ? List.of(MATCHING, NORMAL)
                : binary ? List.of("logistic", "multinomial") : List.of("multinomial", "logistic");
        String method = asked == null ? valid.get(0) : asked.equals("normal") ? NORMAL : asked;
        if (!valid.contains(method)) {
            throw Refusal.argument(
                    "the method " + Refusal.quote(asked) + " does not suit column " + Refusal.quote(column),
                    "Use " + String.join(" or ", valid) + ". Coded numbers are categories if categorical names them.");
        }
        return method;
    }

    /** One cycle through the columns. Each cycle has its own random weights, and so its own parameters. */
    public void iterate(int iteration, @Nullable PerturbedWeights drawn) {
        int[] allRows = IntStream.range(0, weights.length).toArray();
        for (int t : rules.order()) {
            Interrupts.poll();
            if (gaps[t].length == 0) {
                continue;
            }
            Target target = targets.get(t);
            int[] rows = target.isFollowUp() ? Vectors.where(weights.length, row -> rules.isAsked(t, row)) : allRows;
            CellData cell = cell(t, rows, iteration == 0 || target.isFollowUp());
            PerturbedWeights own = drawn == null || !target.isFollowUp() ? drawn : drawn.within(rows, cell);
            int[] open = target.isFollowUp() ? Vectors.gather(rows, cell.gaps()) : gaps[t];
            Draw draw = open.length == 0
                    ? new Draw(new double[0], null)
                    : target.levels.isEmpty() ? number(t, cell, rows, own) : category(t, cell, open, own);
            accept(t, open, draw);
            trace[t][iteration] = Vectors.sum(draw.values()) / Math.max(1, open.length);
        }
    }

    /** A target's model on the rows that were asked. */
    private CellData cell(int t, int[] rows, boolean areNewRows) {
        Target target = targets.get(t);
        CellData cell = !target.isFollowUp()
                ? new CellData(target.name, target.values, others(t), weights, "", notes.get(t))
                : new CellData(
                        target.name,
                        Vectors.gather(target.values, rows),
                        others(t).subset(rows),
                        Vectors.gather(weights, rows),
                        "",
                        notes.get(t));
        if (areNewRows && cell.gaps().length > 0 && cell.donors(cell.weights()).length == 0) {
            throw Refusal.data(
                    "column " + Refusal.quote(target.name) + " has no observed value in its subset",
                    "Check its entry in subsets.");
        }
        Bounds bounds = rules.bounds(t);
        return bounds == null ? cell : cell.withBounds(bounds.within(rows));
    }

    /** Lets go of the completed columns, of which only the draws are kept. */
    public MiceChain finished() {
        Arrays.fill(current, new double[0]);
        firstFits.clear();
        return this;
    }

    private void accept(int target, int[] rows, Draw draw) {
        draws[target] = draw.spread(rows, gaps[target]);
        Vectors.scatter(draw.values(), rows, current[target]);
    }

    /** Predictors that say nothing about a row are dropped with a note: a chain must not stop halfway. */
    private Draw number(int t, CellData cell, int[] rows, @Nullable PerturbedWeights uncertainty) {
        PerturbedWeights own = uncertainty == null ? null : uncertainty.orFull(cell);
        boolean normal = targets.get(t).method.equals(NORMAL);
        // A bootstrap needs the full fit only for coefficients that it leaves unidentified, and the first will do.
        LinearFit first = normal || own == null || targets.get(t).isFollowUp() ? null : firstFits.get(t);
        LinearFit fit = first == null ? LinearFit.lenient(cell) : first.on(cell);
        firstFits.putIfAbsent(t, fit);
        Draw draw = normal
                ? new StochasticRegression(Options.none().with("residuals", "normal")).draw(cell, fit, random, own)
                : new PredictiveMeanMatching(Options.none().with("donors", donors)).match(cell, fit, random, own);
        return targets.get(t).isFollowUp() ? draw.withDonorsAmong(rows) : draw;
    }

    /** A multinomial logit under a weak penalty. The donor of a level is any respondent who has it. */
    private Draw category(int t, CellData cell, int[] open, @Nullable PerturbedWeights uncertainty) {
        double[] values = targets.get(t).values;
        int[] donorOfLevel = new int[targets.get(t).levels.size()];
        Arrays.stream(Vectors.where(values.length, row -> !Double.isNaN(values[row])))
                .forEach(row -> donorOfLevel[(int) values[row]] = row);
        int[] chosen = donorOfLevel.length == 1 ? new int[open.length] : drawLevels(t, cell, open, uncertainty);
        return new Draw(Arrays.stream(chosen).asDoubleStream().toArray(), Vectors.gather(donorOfLevel, chosen));
    }

    private int[] drawLevels(int t, CellData cell, int[] open, @Nullable PerturbedWeights uncertainty) {
        int levels = targets.get(t).levels.size();
        double[] weights = cell.weights();
        String subject = "column " + Refusal.quote(cell.target());
        Limit.MULTINOMIAL_COEFFICIENTS.check((levels - 1L) * (cell.x().terms().count() + 1), subject);
        Logit logit = Logit.weaklyPenalized(cell.x(), cell.y(), weights, levels);
        if (starts[t].length != logit.size()) {
            starts[t] = logit.maximiseOrRefuse(new double[logit.size()], weights, subject);
            if (logit.restsOnPenalty(starts[t], weights)) {
                cell.notes().add(SEPARATED);
            }
        }
        double[] drawn =
                uncertainty == null ? weights : uncertainty.orFull(cell).bootstrap();
        // The last cycle's fit is a poor start if its bootstrap lacked a level that this one has.
        double[] warm = logit.maximiseFrom(starts[t], drawn);
        starts[t] = warm != null ? warm : logit.maximiseOrRefuse(new double[logit.size()], drawn, subject);
        int[] places = cell.gaps();
        int[] chosen = logit.drawLevels(starts[t], places, random);
        if (IntStream.range(0, targets.size()).anyMatch(other -> rules.follows(other, t)) && rules.yes(t) >= 0) {
            honourFollowUps(t, open, chosen, some -> logit.drawLevels(starts[t], Vectors.gather(places, some), random));
        }
        return chosen;
    }

    /**
     * A filter is true where a follow-up was answered. Its other gaps are then less likely to be true: by Bayes' rule the
     * odds shrink by q, the share of true gaps that lack such an answer, which rejecting a true with chance 1 − q does.
     */
    private void honourFollowUps(int filter, int[] open, int[] chosen, UnaryOperator<int[]> redraw) {
        int yes = rules.yes(filter);
        int[] unknown = Vectors.where(open.length, k -> !rules.isImplied(filter, open[k]));
        double rejected = (open.length - unknown.length)
                / Math.max(1.0, (double)
                        Arrays.stream(chosen).filter(level -> level == yes).count());
        int[] drawn = Vectors.gather(chosen, unknown);
        Arrays.fill(chosen, yes);
        for (int round = 0; unknown.length > 0; round++) {
            for (int k = 0; k < unknown.length; k++) {
                chosen[unknown[k]] = drawn[k];
            }
            unknown = round == 100 || rejected == 0
                    ? new int[0]
                    : Arrays.stream(unknown)
                            .filter(k -> chosen[k] == yes && random.nextDouble() < rejected)
                            .toArray();
            drawn = redraw.apply(unknown);
        }
    }

    /** A filter and its follow-ups leave each other out: within the subset it is constant, and outside they are. */
    private Predictors others(int left) {
        List<String> names = new ArrayList<>(fixed.terms().numeric());
        List<Terms.Factor> factors = new ArrayList<>(fixed.terms().factors());
        List<double[]> numeric = new ArrayList<>(List.of(fixed.numeric()));
        List<int[]> codes = new ArrayList<>(List.of(fixed.codes()));
        for (int t = 0; t < targets.size(); t++) {
            Target target = targets.get(t);
            if (t == left || rules.follows(t, left) || rules.follows(left, t)) {
                continue;
            }
            if (target.levels.isEmpty()) {
                names.add(target.name);
                numeric.add(rules.values(t, 0));
            } else {
                factors.add(new Terms.Factor(target.name, target.levels));
                codes.add(Arrays.stream(rules.values(t, 0))
                        .mapToInt(level -> (int) level)
                        .toArray());
            }
        }
        return new Predictors(
                new Terms(names, factors),
                weights.length,
                numeric.toArray(double[][]::new),
                codes.toArray(int[][]::new));
    }
}
