package org.pgimpute.pipeline;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Heap;
import org.pgimpute.base.IntArrayList;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.LongMap;
import org.pgimpute.base.Vectors;
import org.pgimpute.base.Workers;
import org.pgimpute.design.Sample;
import org.pgimpute.linear.LinearForm;
import org.pgimpute.linear.Moments;
import org.pgimpute.linear.Predictors;
import org.pgimpute.linear.Row;
import org.pgimpute.linear.Terms;
import org.pgimpute.method.model.ImputationModel;
import org.pgimpute.method.model.LinearFit;

/**
 * Fills by linear regression in sequence, refitted under every replicate column from moments. Rows that have the same gaps and
 * cells form a group, in which each refitted value is a linear form of the row's full-sample values. So one pass over the rows
 * serves all replicates and steps, where refitting on rows takes one for each.
 */
public final class RegressionChain {
    private final List<PredictedFill> fills;
    private final Sample sample;
    private final int lanes;
    private final boolean[] filled;

    /** The columns of all models, by their position in a {@link Row}. The variable has that of y. */
    private final Map<String, Integer> positions = new LinkedHashMap<>();

    private final List<double[]> numbers = new ArrayList<>();
    private final Map<Terms.Factor, int[]> factors = new LinkedHashMap<>();

    /** For each fill and row: 0 outside its models, else 2 (part + 1), plus 1 for a gap. */
    private final int[][] roles;

    private final int[] groupOfRow;
    private final IntArrayList firstRows = new IntArrayList();

    private RegressionChain(List<PredictedFill> fills, CompletedColumn variable, Sample sample) {
        this.fills = fills;
        this.sample = sample;
        lanes = sample.constants().length + 1;
        filled = variable.filled();
        roles = new int[fills.size()][sample.rows()];
        groupOfRow = new int[sample.rows()];
        Stream.concat(Stream.of(variable), fills.stream().map(FillStep::column))
                .forEach(column -> Arrays.setAll(
                        number(column.name()), row -> Double.isNaN(column.values()[row]) ? 0 : column.values()[row]));
        for (int f = 0; f < fills.size(); f++) {
            List<ImputationModel.Part> parts = fills.get(f).model.parts();
            for (int p = 0; p < parts.size(); p++) {
                read(parts.get(p), roles[f], 2 * (p + 1));
            }
            regroup(roles[f]);
        }
    }

    /** Empty unless every step is such a fill, the design has replicate columns, and the moments are smaller than the rows. */
    public static Optional<RegressionChain> of(Pipeline pipeline, String variable, Sample sample) {
        List<Step> steps = new ArrayList<>(pipeline.backwards().stream()
                .filter(step -> !(step instanceof FixedFill))
                .toList());
        Collections.reverse(steps);
        boolean linear = steps.stream()
                .allMatch(step -> step instanceof PredictedFill fill
                        && fill.model.isLinear()
                        && !fill.model.imputer().usesOverallMean()
                        && pipeline.modelOf(fill.makes()) != null);
        if (!linear || sample.columns() == null || pipeline.isFlat()) {
            return Optional.empty();
        }
        RegressionChain chain = new RegressionChain(
                steps.stream().map(PredictedFill.class::cast).toList(), pipeline.column(variable), sample);
        long bytes = 8L * chain.firstRows.size() * chain.dimension() * chain.dimension() * (chain.lanes + 4);
        return bytes < Math.min(Heap.size() / 8, 8L * chain.lanes * sample.rows())
                ? Optional.of(chain)
                : Optional.empty();
    }

    private double[] number(String name) {
        return numbers.get(positions.computeIfAbsent(name, _name -> {
                    numbers.add(new double[sample.rows()]);
                    return numbers.size();
                })
                - Row.Y);
    }

    private void read(ImputationModel.Part part, int[] role, int number) {
        Predictors x = part.cell().x();
        int[] rows = part.rows();
        for (int j = 0; j < x.numeric().length; j++) {
            Vectors.scatter(x.numeric()[j], rows, number(x.terms().numeric().get(j)));
        }
        for (int f = 0; f < x.codes().length; f++) {
            int[] codes = factors.computeIfAbsent(x.terms().factors().get(f), _factor -> new int[sample.rows()]);
            for (int i = 0; i < rows.length; i++) {
                codes[rows[i]] = x.codes()[f][i];
            }
        }
        for (int i = 0; i < rows.length; i++) {
            role[rows[i]] = number + (part.cell().missing(i) ? 1 : 0);
        }
    }

    private void regroup(int[] role) {
        Interrupts.poll();
        LongMap groups = new LongMap();
        firstRows.clear();
        for (int row = 0; row < role.length; row++) {
            long key = (long) groupOfRow[row] << 32 | role[row];
            groupOfRow[row] = (int) groups.getOrDefault(key, groups.size());
            if (groupOfRow[row] == groups.size()) {
                groups.put(key, groups.size());
                firstRows.add(row);
            }
        }
    }

    /** Where the dummies of a factor start; of none, where all end. */
    private int start(Terms.@Nullable Factor factor) {
        return Row.Y
                + numbers.size()
                + factors.keySet().stream()
                        .takeWhile(other -> !other.equals(factor))
                        .mapToInt(other -> other.levels().size() - 1)
                        .sum();
    }

    private int dimension() {
        return start(null);
    }

    private Moments moments(int order, int[] rows) {
        Moments moments = Moments.of(order, dimension(), lanes);
        Row row = new Row(numbers.size() - 1, factors.size(), lanes - 1);
        double[][] values = numbers.toArray(double[][]::new);
        int[][] codes = factors.values().toArray(int[][]::new);
        int[] offsets =
                factors.keySet().stream().mapToInt(factor -> start(factor) - 1).toArray();
        double[] replicates = new double[lanes - 1];
        for (int i : rows) {
            Interrupts.poll(i);
            for (int j = 0; j < values.length; j++) {
                row.values[Row.Y + j] = values[j][i];
            }
            row.dummyCount = 0;
            for (int f = 0; f < codes.length; f++) {
                if (codes[f][i] > 0) {
                    row.dummies[row.dummyCount++] = offsets[f] + codes[f][i];
                }
            }
            Arrays.fill(replicates, 0);
            requireNonNull(sample.columns()).addRow(i, 1, replicates);
            System.arraycopy(replicates, 0, row.weights, 1, replicates.length);
            row.weights[0] = sample.weights()[i];
            moments.add(row, row.weights[0]);
        }
        moments.flush();
        return moments;
    }

    /** For each domain, Σ w (ỹ − origin) and Σ w under each replicate's weights and fills, given an origin for each. */
    public List<double[][]> sums(List<int[]> domains, double[] origins) {
        int[][] groups = Vectors.groups(groupOfRow, firstRows.size());
        // The first runs here, which loads the classes that a worker could not.
        Moments first = moments(2, groups[0]);
        List<Moments> moments = Workers.map(groups.length, 0, g -> g == 0 ? first : moments(2, groups[g]));
        List<List<LinearForm>> values =
                IntStream.range(1, lanes).mapToObj(lane -> refit(moments, lane)).toList();
        double[] y = numbers.get(0);
        // Rows whose value no replicate changes need no moments.
        List<int[]> observed = domains.stream()
                .map(rows -> Arrays.stream(rows).filter(row -> !filled[row]).toArray())
                .toList();
        List<double[]> z = new ArrayList<>();
        for (int d = 0; d < domains.size(); d++) {
            double origin = origins[d];
            z.add(Vectors.map(Vectors.gather(y, observed.get(d)), value -> value - origin));
            z.add(Vectors.tabulate(observed.get(d).length, _row -> 1));
        }
        double[][] changes = sample.reweighted(
                observed.stream().flatMap(rows -> Stream.of(rows, rows)).toList(), z);
        IntFunction<double[][]> ofDomain = d -> {
            double[] weights = Vectors.gather(sample.weights(), observed.get(d));
            double[][] sums = new double[2][];
            for (int j = 0; j < 2; j++) {
                double full = Vectors.dot(weights, z.get(2 * d + j));
                sums[j] = Vectors.map(changes[2 * d + j], change -> change + full);
            }
            int[] rows =
                    Arrays.stream(domains.get(d)).filter(row -> filled[row]).toArray();
            addFilled(rows, values, origins[d], sums);
            return sums;
        };
        List<double[][]> firstDomain = domains.isEmpty() ? List.of() : List.<double[][]>of(ofDomain.apply(0));
        return domains.size() < 2
                ? firstDomain
                : Workers.map(domains.size(), 0, d -> d == 0 ? firstDomain.get(0) : ofDomain.apply(d));
    }

    /** {@code values} are the variable's forms, by replicate and group. */
    private void addFilled(int[] rows, List<List<LinearForm>> values, double origin, double[][] sums) {
        int[] own = Vectors.gather(groupOfRow, rows);
        int[] order = Vectors.order(Arrays.stream(own).asDoubleStream().toArray());
        for (int start = 0, end = 0; start < rows.length; start = end) {
            int group = own[order[start]];
            while (end < rows.length && own[order[end]] == group) {
                end++;
            }
            Moments part = moments(1, Vectors.gather(rows, Arrays.copyOfRange(order, start, end)));
            for (int k = 0; k < lanes - 1; k++) {
                sums[0][k] += part.sum(values.get(k).get(group), k + 1) - origin * part.weight(k + 1);
                sums[1][k] += part.weight(k + 1);
            }
        }
    }

    /** The variable in each group, after all fills are refitted under one replicate. */
    private List<LinearForm> refit(List<Moments> moments, int lane) {
        Interrupts.poll();
        List<Group> groups = moments.stream()
                .map(own -> new Group(own.shift, own.crossProducts(own.shift, lane), new HashMap<>()))
                .toList();
        for (int f = 0; f < fills.size(); f++) {
            PredictedFill fill = fills.get(f);
            List<ImputationModel.Part> parts = fill.model.parts();
            int[][] byRole = Vectors.groups(Vectors.gather(roles[f], firstRows.toIntArray()), 2 * parts.size() + 2);
            for (int p = 0; p < parts.size(); p++) {
                LinearFit fit = (LinearFit) parts.get(p).fit();
                int[] terms = terms(fill.makes(), parts.get(p).cell().x().terms());
                double[][] products = new double[terms.length][terms.length];
                Arrays.stream(byRole[2 * p + 2]).forEach(g -> groups.get(g).addProducts(terms, fit.centre(), products));
                double[] coefficients =
                        fit.refit(products, "replicate " + lane).fitted(0).coefficients();
                Arrays.stream(byRole[2 * p + 3]).forEach(g -> groups.get(g).predict(terms, fit.centre(), coefficients));
            }
        }
        return groups.stream()
                .map(group -> new LinearForm(group.shift, group.form(Row.Y, 0)))
                .toList();
    }

    /** Where a model's constant, outcome and terms lie among all columns. */
    private int[] terms(String outcome, Terms terms) {
        return Stream.of(
                        IntStream.of(0),
                        Stream.concat(Stream.of(outcome), terms.numeric().stream())
                                .mapToInt(name -> requireNonNull(positions.get(name))),
                        terms.factors().stream()
                                .flatMapToInt(factor -> IntStream.range(
                                        start(factor),
                                        start(factor) + factor.levels().size() - 1)))
                .flatMapToInt(some -> some)
                .toArray();
    }

    /** One group in one replicate: its cross-products about the shift, and the forms of the columns that were filled again. */
    private record Group(double[] shift, double[][] products, Map<Integer, double[]> refilled) {
        /** A column less an origin, as coefficients of (1, v − shift). */
        double[] form(int position, double origin) {
            double[] known = refilled.get(position);
            double[] form = known != null ? known.clone() : new double[shift.length];
            if (known == null) {
                form[0] = shift[position];
                form[position] = 1;
            }
            form[0] -= position == 0 ? 0 : origin;
            return form;
        }

        void addProducts(int[] terms, double[] centre, double[][] sums) {
            double[][] forms = IntStream.range(0, terms.length)
                    .mapToObj(j -> form(terms[j], centre[j]))
                    .toArray(double[][]::new);
            for (int i = 0; i < forms.length; i++) {
                double[] left = new double[shift.length];
                for (int a = 0; a < left.length; a++) {
                    if (forms[i][a] != 0) {
                        Vectors.add(left, forms[i][a], products[a]);
                    }
                }
                for (int j = 0; j < forms.length; j++) {
                    sums[i][j] += Vectors.dot(left, forms[j]);
                }
            }
        }

        void predict(int[] terms, double[] centre, double[] coefficients) {
            double[] form = new double[shift.length];
            IntStream.range(0, terms.length)
                    .filter(j -> j != Row.Y)
                    .forEach(j -> Vectors.add(form, coefficients[j], form(terms[j], centre[j])));
            refilled.put(terms[Row.Y], form);
        }
    }
}
