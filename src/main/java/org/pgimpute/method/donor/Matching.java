package org.pgimpute.method.donor;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Json;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.linear.Penalty;
import org.pgimpute.method.model.Bounds;
import org.pgimpute.method.model.CellData;
import org.pgimpute.method.model.Draw;
import org.pgimpute.method.model.Fit;
import org.pgimpute.method.model.Imputer;
import org.pgimpute.method.model.LinearFit;
import org.pgimpute.method.model.Neighbours;
import org.pgimpute.method.model.PerturbedWeights;
import org.pgimpute.method.model.ResidualChecks;

/** Fills from a donor that is near by some measure. The regression beside it serves the variance, and {@code adjust}. */
abstract class Matching implements Imputer {
    public static final String REMEDY = "; the option \"adjust\": true corrects each value by the regression";

    private static final int PREFETCHED = 64;

    public final boolean adjust;
    private final int count;
    private final @Nullable Double radius;

    public Matching(Options options, int defaultCount) {
        if (options.has("donors") && options.has("radius")) {
            throw Refusal.argument("donors and radius are both given", "Choose one.");
        }
        count = options.count("donors", 1, defaultCount);
        Limit.DONORS.check(count);
        radius = options.positive("radius");
        adjust = options.flag("adjust", false);
    }

    /** The coordinates of each row, by dimension. */
    public abstract double[][] points(CellData cell, double[] fitted);

    /** Notes what, beside rows beyond the donors, may bias the match. */
    public void warn(CellData cell) {}

    @Override
    public final Kind kind() {
        return Kind.MATCHED;
    }

    @Override
    public final boolean copiesValues() {
        return !adjust;
    }

    @Override
    public final Fit fit(CellData cell) {
        return new LinearFit(cell, Penalty.NONE);
    }

    @Override
    public final Draw draw(
            CellData cell, Fit fit, UniformRandomProvider random, @Nullable PerturbedWeights uncertainty) {
        int[] all = cell.donors(cell.weights());
        if (radius == null && all.length < count) {
            throw Refusal.data(
                            "there are " + all.length + " donors, fewer than the " + count + " nearest to draw from",
                            "Lower the option donors, or merge cells.")
                    .within(cell.place());
        }
        if (!adjust) {
            warn(cell);
        }

        return match(cell, (LinearFit) fit, random, uncertainty);
    }

    /** With uncertainty, both the regression and the pool of donors are those of a bootstrap sample. */
    public final Draw match(
            CellData cell, LinearFit fit, UniformRandomProvider random, @Nullable PerturbedWeights uncertainty) {
        if (radius == null) {
            ResidualChecks.noteWeights(cell, fit, count);
        }
        double[] weights = uncertainty == null ? cell.weights() : uncertainty.bootstrap();
        double[] fitted =
                uncertainty == null ? fit.fitted() : fit.under(weights).fitted();
        double[][] points = points(cell, fitted);
        double[] chances = uncertainty == null || radius != null || Vectors.isConstant(cell.weights())
                ? weights
                : thinned(cell, weights, random);
        int[] pool = cell.donors(chances);
        Neighbours neighbours = Neighbours.of(points, pool, chances);
        int[] gaps = cell.gaps();
        int[] donors = new int[gaps.length];
        for (int k = 0; k < gaps.length; k++) {
            Interrupts.poll(k << 4);
            if (k % PREFETCHED == 0) {
                neighbours.prefetch(gaps, k, Math.min(gaps.length, k + PREFETCHED));
            }
            donors[k] = radius == null
                    ? neighbours.drawNearest(gaps[k], Math.min(count, pool.length), random)
                    : neighbours.drawWithin(gaps[k], radius, random);
            if (donors[k] < 0 && uncertainty != null) {
                // The bootstrap may have left out every donor within the radius; the nearest that is left stands in.
                donors[k] = neighbours.drawNearest(gaps[k], 1, random);
            } else if (donors[k] < 0) {
                throw unreached(cell, neighbours);
            }
            Bounds bounds = cell.bounds();
            if (bounds == null) {
                continue;
            }
            int gap = gaps[k];
            IntPredicate admitted = donor -> bounds.admits(gap, value(cell, fitted, gap, donor));
            if (!admitted.test(donors[k])) {
                donors[k] = radius == null ? neighbours.drawAdmitted(gap, count, admitted, random) : -1;
                donors[k] = donors[k] >= 0 ? donors[k] : nearestAdmitted(cell, points, gap, admitted, random);
            }
        }
        if (radius != null && uncertainty != null) {
            match(cell, fit, random, null);
        }
        return new Draw(
                adjust
                        ? Vectors.tabulate(gaps.length, k -> value(cell, fitted, gaps[k], donors[k]))
                        : Vectors.gather(cell.y(), donors),
                donors);
    }

    private double value(CellData cell, double[] fitted, int gap, int donor) {
        return cell.y()[donor] + (adjust ? fitted[gap] - fitted[donor] : 0);
    }

    /** Looks at every donor, for the rare row whose bounds admit none of those near by. */
    private int nearestAdmitted(
            CellData cell, double[][] points, int gap, IntPredicate admitted, UniformRandomProvider random) {
        Interrupts.poll();
        int[] pool = Arrays.stream(cell.donors(cell.weights())).filter(admitted).toArray();
        Neighbours among = pool.length == 0 ? null : Neighbours.of(points, pool, cell.weights());
        int donor = among == null
                ? -1
                : radius == null
                        ? among.drawNearest(gap, Math.min(count, pool.length), random)
                        : among.drawWithin(gap, radius, random);
        if (donor < 0) {
            throw requireNonNull(cell.bounds()).noDonor(cell, gap);
        }
        return donor;
    }

    /**
     * A draw by weight among k donors keeps 1/k of the bias of ignoring the weights. Keeping each donor with a chance in
     * proportion to its weight removes that, and the imputations then vary by what it costs. Small pools stay whole.
     */
    private double[] thinned(CellData cell, double[] bootstrap, UniformRandomProvider random) {
        int[] donors = cell.donors(bootstrap);
        double[] own = Vectors.gather(cell.weights(), donors);
        double largest = 0;
        for (double weight : own) {
            largest = weight > largest ? weight : largest;
        }
        double most = Math.min(largest, 2 * Vectors.sum(own) / own.length);
        double[] kept = new double[bootstrap.length];
        int left = 0;
        for (int k = 0; k < donors.length; k++) {
            double chance = own[k] < most ? own[k] / most : 1;
            if (chance == 1 || random.nextDouble() < chance) {
                kept[donors[k]] = bootstrap[donors[k]] / chance;
                left++;
            }
        }
        return left < 4 * count ? bootstrap : kept;
    }

    private Refusal unreached(CellData cell, Neighbours neighbours) {
        double needed = Arrays.stream(cell.gaps())
                .mapToDouble(neighbours::nearestDistance)
                .max()
                .orElse(0);
        return Refusal.data(
                        "a row to fill has no donor within the radius",
                        "Raise radius to at least " + Json.brief(needed * (1 + 1e-5)) + ", or use donors.")
                .within(cell.place());
    }

    @Override
    public final Reach reach() {
        return new Reach(
                (cell, fit) -> points(cell, fit.fitted()),
                adjust ? 0 : count,
                adjust
                        ? "Much of the weight rests on the regression and a few outermost donors, so intervals can be a little short; stochastic_regression draws on all respondents"
                        : "Enough rows to fill lie outside the donors' range to bias a match, and intervals can be too short"
                                + REMEDY);
    }
}
