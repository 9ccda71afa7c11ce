package org.pgimpute.method.model;

import java.util.function.IntPredicate;
import org.apache.commons.rng.UniformRandomProvider;
import org.pgimpute.base.DoubleArrayList;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Vectors;

/**
 * Donors arranged so that those near a point lie in a few runs. Equal donors form one run, so that ties cost nothing.
 * An instance serves one thread.
 */
public abstract class Neighbours {
    /** Distances that differ by less than this share are ties that rounding has parted. */
    public static final double TIE = 1e-10;

    private static final int MOST_TRIED = 1024;

    /** The donors' rows, in the order of the runs. */
    public final int[] donors;

    private double[] weights = new double[0];
    private double[] running = new double[0];
    private final IntArrayList starts = new IntArrayList();
    private final IntArrayList sizes = new IntArrayList();
    private final DoubleArrayList distances = new DoubleArrayList();
    private final IntArrayList chosen = new IntArrayList();
    private int wanted;
    private double reach;
    private int steps;

    public Neighbours(int[] donors) {
        this.donors = donors;
    }

    /** Points are given by dimension, then by row. */
    public static Neighbours of(double[][] points, int[] donors, double[] weights) {
        Neighbours neighbours =
                points.length == 1 ? new LineNeighbours(points[0], donors) : new TreeNeighbours(points, donors);
        neighbours.weights = Vectors.gather(weights, neighbours.donors);
        neighbours.running = Vectors.runningSums(neighbours.weights);
        return neighbours;
    }

    /** Offers the runs of equal donors near a row, leaving out only those beyond {@link #reach}. */
    public abstract void searchNearest(int row);

    /** Offers runs that hold exactly the donors within a distance of a row. */
    public abstract void searchWithin(int row, double radius);

    /** Where the k nearest start, if they lie side by side and no other donor ties with them; else −1. */
    public int untiedRun(int row, int count) {
        return -1;
    }

    /** Reads what the draws for some rows will need. Loads that do not wait for each other overlap, which those of a draw cannot. */
    public void prefetch(int[] rows, int from, int to) {}

    /** The same for the donors around one place. */
    final double touch(int place) {
        return running[Math.max(0, place - 3)]
                + running[Math.min(donors.length, place + 4)]
                + donors[Math.min(donors.length - 1, place)];
    }

    /** Counts a step of a search, as one search in many dimensions can visit every donor. */
    public final void step() {
        Interrupts.poll(++steps);
    }

    /** The distance beyond which no donor can be among the nearest. */
    public final double reach() {
        return reach;
    }

    public final void offerRun(int start, int size) {
        starts.add(start);
        sizes.add(size);
    }

    public final void offerNear(int start, int size, double distance) {
        if (distance > reach) {
            return;
        }
        int place = distances.size();
        while (place > 0 && distances.getDouble(place - 1) > distance) {
            place--;
        }
        starts.add(place, start);
        sizes.add(place, size);
        distances.add(place, distance);
        for (int run = 0, count = 0; run < sizes.size() && count < wanted; run++) {
            count += sizes.getInt(run);
            if (count >= wanted) {
                reach = distances.getDouble(run) * (1 + TIE);
            }
        }
    }

    private void findNearest(int row, int count) {
        step();
        starts.clear();
        sizes.clear();
        distances.clear();
        wanted = count;
        reach = Double.POSITIVE_INFINITY;
        searchNearest(row);
    }

    public final double nearestDistance(int row) {
        findNearest(row, 1);
        return distances.getDouble(0);
    }

    /** One of the k nearest, with probability proportional to its weight. Ties for the last places are drawn by lot. */
    public final int drawNearest(int row, int count, UniformRandomProvider random) {
        int start = untiedRun(row, count);
        if (start >= 0) {
            double point = running[start] + random.nextDouble() * (running[start + count] - running[start]);
            int place = start;
            for (int k = 1; k < count; k++) {
                place += Vectors.isNegative(running[start + k] - point);
            }
            return donors[place];
        }
        chosen.clear();
        chooseAmongTies(row, count, random);
        double total = 0;
        for (int k = 0; k < count; k++) {
            total += weights[chosen.getInt(k)];
        }
        double point = random.nextDouble() * total;
        int k = 0;
        for (; k < count - 1 && point >= weights[chosen.getInt(k)]; k++) {
            point -= weights[chosen.getInt(k)];
        }
        return donors[chosen.getInt(k)];
    }

    /** By weight, one of the admitted donors among the nearest, looking twice as far until there is one; −1 if it gives up. */
    public final int drawAdmitted(int row, int count, IntPredicate admitted, UniformRandomProvider random) {
        for (int among = count; among <= Math.min(donors.length, Math.max(count, MOST_TRIED)); among *= 2) {
            chosen.clear();
            chooseAmongTies(row, among, random);
            int[] places = chosen.intStream()
                    .filter(place -> admitted.test(donors[place]))
                    .toArray();
            if (places.length > 0) {
                return donors[DonorSampler.withReplacement(places, weights, 1, random)[0]];
            }
        }
        return -1;
    }

    private void chooseAmongTies(int row, int count, UniformRandomProvider random) {
        findNearest(row, count);
        int run = 0;
        for (; distances.getDouble(run) < reach * (1 - 3 * TIE); run++) {
            for (int k = 0; k < sizes.getInt(run); k++) {
                chosen.add(starts.getInt(run) + k);
            }
        }
        int tied = 0;
        for (int next = run; next < sizes.size() && distances.getDouble(next) <= reach; next++) {
            tied += sizes.getInt(next);
        }
        // Floyd's sample of the places that are left.
        for (int last = tied - (count - chosen.size()); last < tied; last++) {
            int place = tiedPlace(run, last == 0 ? 0 : random.nextInt(last + 1));
            chosen.add(chosen.contains(place) ? tiedPlace(run, last) : place);
        }
    }

    private int tiedPlace(int firstRun, int number) {
        int run = firstRun;
        int left = number;
        while (left >= sizes.getInt(run)) {
            left -= sizes.getInt(run++);
        }
        return starts.getInt(run) + left;
    }

    /** One of the donors within the radius, with probability proportional to its weight; −1 if there is none. */
    public final int drawWithin(int row, double radius, UniformRandomProvider random) {
        starts.clear();
        sizes.clear();
        searchWithin(row, radius * (1 + TIE));
        if (starts.isEmpty()) {
            return -1;
        }
        double[] runs = Vectors.runningSums(Vectors.tabulate(
                starts.size(), run -> running[starts.getInt(run) + sizes.getInt(run)] - running[starts.getInt(run)]));
        int run = DonorSampler.pick(runs, 0, starts.size(), random);
        return donors[DonorSampler.pick(running, starts.getInt(run), starts.getInt(run) + sizes.getInt(run), random)];
    }
}
