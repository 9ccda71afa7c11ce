package org.pgimpute.table.estimate;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Limit;
import org.pgimpute.base.Refusal;
import org.pgimpute.base.Vectors;
import org.pgimpute.design.VarianceMethod;
import org.pgimpute.design.VarianceSpec;
import org.pgimpute.design.WeightSet;
import org.pgimpute.inference.CellTotal;
import org.pgimpute.inference.Estimate;
import org.pgimpute.inference.Pairing;
import org.pgimpute.inference.PooledEstimate;
import org.pgimpute.linear.Predictors;
import org.pgimpute.linear.Terms;
import org.pgimpute.method.model.DonorSampler;
import org.pgimpute.pipeline.Pipeline;
import org.pgimpute.statistic.Analysis;
import org.pgimpute.statistic.CellTotals;
import org.pgimpute.statistic.Levels;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.StoredModel;
import org.pgimpute.table.load.ColumnLoader;
import org.pgimpute.table.load.ColumnUses;
import org.pgimpute.table.load.DesignInputs;
import org.pgimpute.table.load.Domain;
import org.pgimpute.table.load.DomainRows;
import org.pgimpute.table.load.LoadedRows;
import org.pgimpute.table.load.PipelineLoader;
import org.pgimpute.table.load.ViewSteps;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.Keys;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.sql.Column;

/** Any statistic under any method and design, on rows held in memory. Multiple imputations are pooled. */
final class RowEstimator implements Estimator {
    private final Question question;
    private final LoadedRows frame;
    private final PipelineLoader loader;
    private final ScanChecks checks;
    private final ColumnLoader variable;
    private final List<ColumnLoader> numeric;
    private final List<ColumnLoader> factors;
    private final List<ColumnLoader> by;
    private final @Nullable ColumnLoader subset;
    private final List<ColumnLoader> all = new ArrayList<>();

    /** These are set once the rows are read. */
    private List<DataSet> dataSets = List.of();

    private List<Domain> domains = List.of();
    private IntFunction<List<int[]>> domainRows = _imputation -> List.of();
    private Levels levels = Levels.NONE;
    private Terms terms = Terms.NONE;
    private final Map<List<Object>, Double> spreads = new HashMap<>();

    static List<Estimator> load(List<Question> questions) {
        Question first = questions.get(0);
        Scan scan = first.steps.scan(first.session);
        DesignInputs design = new DesignInputs(scan, first.design);
        List<List<String>> keys =
                first
                        .steps
                        .behind(questions.stream()
                                .flatMap(Question::columns)
                                .map(Column::name)
                                .toList())
                        .stream()
                        .map(StoredModel::spec)
                        .filter(FillSpec::storesRows)
                        .map(FillSpec::key)
                        .distinct()
                        .toList();
        if (keys.size() > 1) {
            throw requireNonNull(first.view)
                    .stores()
                    .get(0)
                    .spec()
                    .stale("the view's columns were filled under different keys");
        }
        LoadedRows frame =
                new LoadedRows(scan, design, keys.isEmpty() ? null : new Keys(scan, first.source.key(keys.get(0))));
        List<RowEstimator> all = questions.stream()
                .map(question -> new RowEstimator(question, first.steps, scan, design, frame))
                .toList();
        frame.load(first.session, first.source.scanned(), scan);
        if (keys.isEmpty()
                && (first.variance.kind() == VarianceSpec.Kind.BOOTSTRAP
                        || first.request.settings().pairing() == Pairing.SKETCHED)) {
            frame.orderByContent();
        }
        questions.forEach(question -> question.notes.addAll(scan.notes));
        all.forEach(RowEstimator::prepare);
        return List.copyOf(all);
    }

    private RowEstimator(Question question, ViewSteps steps, Scan scan, DesignInputs design, LoadedRows frame) {
        this.question = question;
        this.frame = frame;
        loader = new PipelineLoader(question.session, scan, frame, design, steps, question.notes);
        UnaryOperator<ColumnLoader> kept = column -> {
            if (!question.plausibleValues(column.column).isEmpty()) {
                column.readVersions(scan, question.plausibleValues(column.column));
            }
            all.add(column);
            return column;
        };
        variable = kept.apply(loader.read(question.variable, question.readsLevels()));
        numeric = question.predictors.stream()
                .filter(column -> !isCategorical(column))
                .map(column -> kept.apply(loader.read(column, false)))
                .toList();
        factors = question.predictors.stream()
                .filter(this::isCategorical)
                .map(column -> kept.apply(loader.readGroups(column)))
                .toList();
        by = question.by.stream()
                .map(column -> kept.apply(loader.readGroups(column)))
                .toList();
        subset = question.subset == null ? null : kept.apply(loader.readGroups(question.subset));
        checks = watch(scan, design);
    }

    /** Refuses too many domains or levels during the scan, as far as they do not depend on filled values. */
    private ScanChecks watch(Scan scan, DesignInputs design) {
        List<Column> observed = question.by.stream()
                .filter(column -> question.storeOf(column) == null)
                .toList();

        if (variable.field instanceof CategoryColumn codes && question.subset == null) {
            scan.listen(_batch ->
                    Limit.LEVELS.check(codes.labels.size() - (codes.hasNull() ? 1 : 0), question.variable.describe()));
        }
        return new ScanChecks(
                ScanChecks.Subject.of(question), scan, design, scan.groups(observed, scan.condition(question.subset)));
    }

    /** A boolean that a model filled is a number in the view. */
    private boolean isCategorical(Column column) {
        StoredModel store = question.storeOf(column);
        return question.request.statistic().takesPredictors()
                && (question.categorical.contains(column.name())
                        || (!column.isNumber() && (store == null || store.spec().keepsType())));
    }

    private void prepare() {
        loader.complete();
        double[] observed = variable.variable(0).values();
        double[] weights = frame.design().baseWeights();
        if (IntStream.range(0, observed.length).noneMatch(row -> !Double.isNaN(observed[row]) && weights[row] > 0)) {
            throw question.noValue();
        }
        dataSets = DataSet.all(question, frame, imputations());
        DomainRows rows = new DomainRows(by, subset, imputations(), frame.rows());
        domains = question.domains(rows.groups());
        Limit.DOMAIN_ROWS.check((long) domains.size() * frame.rows());
        BitSet valued = new BitSet();
        IntStream.range(0, variable.imputations())
                .forEach(k ->
                        Arrays.stream(Vectors.where(frame.rows(), hasValue(k))).forEach(valued::set));
        IntPredicate counted = row -> valued.get(row) && rows.everIncludes(row);
        levels = question.countsChances
                ? new Levels(question.binaryLevels(), true)
                : question.readsLevels() ? new Levels(variable.levels(counted), false) : Levels.NONE;
        terms = new Terms(
                numeric.stream().map(column -> column.column.name()).toList(),
                factors.stream()
                        .map(column -> new Terms.Factor(column.column.name(), column.levels(counted)))
                        .toList());
        domainRows = imputation -> rows.rows(
                domains,
                imputation,
                question.plausibleValues(question.variable).isEmpty() ? hasValue(imputation) : counted);
    }

    @Override
    public List<Domain> domains() {
        return domains;
    }

    @Override
    public VarianceMethod method() {
        return dataSets.get(0).method();
    }

    @Override
    public double spread(int domain, String term, double estimate) {
        return spreads.getOrDefault(List.of(domain, term), Double.NaN);
    }

    @Override
    public List<List<CellTotal>> cells() {
        List<List<CellTotal>> cells =
                dataSets.stream().map(set -> CellTotals.of(analysis(set))).toList();
        loader.noteRefits();
        checks.annotate(question.notes, List.of(), List.of());
        return cells;
    }

    @Override
    public Estimates estimates() {
        List<List<Map<String, Estimate>>> each =
                dataSets.stream().map(this::estimates).toList();
        loader.noteRefits();
        List<Map<String, PooledEstimate>> estimates = IntStream.range(0, domains.size())
                .mapToObj(d -> pooled(each, d))
                .toList();
        checks.annotate(question.notes, domains, estimates);
        ColumnNotes notes = new ColumnNotes(question, all);
        List<ColumnLoader> denominators = question.request.statistic().takesPredictors() ? List.of() : numeric;
        notes.noteSeparateFills(denominators);
        notes.noteFlaggedFills(denominators);
        return new Estimates(
                domains,
                estimates,
                terms,
                dataSets.stream().map(DataSet::method).toList(),
                question.notes);
    }

    /** A follow-up question has a value in other rows from one imputation to the next. */
    private IntPredicate hasValue(int imputation) {
        double[] values = variable.variable(imputation).values();
        return row -> !Double.isNaN(values[row]);
    }

    private List<Map<String, Estimate>> estimates(DataSet set) {
        Analysis analysis = analysis(set);
        List<Map<String, Estimate>> estimates = question.request.statistic().estimate(analysis);
        if (set.imputation() == 0) {
            FilledDomainBias.check(
                    question,
                    loader,
                    Stream.concat(by.stream(), Stream.ofNullable(subset)).toList(),
                    analysis,
                    domains,
                    estimates);
        }
        for (int d = 0; question.isMean() && d < estimates.size(); d++) {
            int[] rows = analysis.domains().get(d);
            double[] weights = Vectors.gather(analysis.pipeline().weights(), rows);
            double[] y = Vectors.gather(
                    analysis.pipeline().column(question.variable.name()).values(), rows);
            for (String term : estimates.get(d).keySet()) {
                double[] centred = DonorSampler.centred(levels.valuesAt(term, y), weights);
                spreads.merge(
                        List.of(d, term),
                        Vectors.dot(weights, Vectors.product(centred, centred))
                                / Vectors.sum(weights)
                                / dataSets.size(),
                        Double::sum);
            }
        }
        return estimates;
    }

    /** Imputation k of one column goes with imputation k of another. */
    private int imputations() {
        int[] counts = all.stream()
                .mapToInt(ColumnLoader::imputations)
                .filter(count -> count > 1)
                .distinct()
                .toArray();
        if (counts.length > 1) {
            throw Refusal.argument(
                    "the columns have " + counts[0] + " and " + counts[1]
                            + " imputations or plausible values, which cannot be paired",
                    "Give them all the same number.");
        }
        return counts.length == 0 ? 1 : counts[0];
    }

    private Map<String, PooledEstimate> pooled(List<List<Map<String, Estimate>>> each, int domain) {
        Map<String, PooledEstimate> pooled = new LinkedHashMap<>();
        for (String term : termOrder(each.get(0).get(domain).keySet())) {
            List<Estimate> estimates = each.stream()
                    .map(one -> requireNonNull(one.get(domain).get(term)))
                    .toList();
            // By the column that numbers stacked data sets, a domain lies in one of them.
            pooled.put(
                    term,
                    new PooledEstimate(
                            question.isByImputation()
                                    ? List.of(Collections.max(
                                            estimates,
                                            Comparator.comparingLong(estimate ->
                                                    estimate.support().n())))
                                    : estimates));
        }
        return pooled;
    }

    /** A model's terms follow the order in which the predictors were named. */
    private Collection<String> termOrder(Set<String> found) {
        return !question.request.statistic().takesPredictors()
                ? found
                : IntStream.concat(
                                IntStream.of(0),
                                question.predictors.stream().flatMapToInt(column -> terms.positions(column.name())))
                        .mapToObj(terms::name)
                        .toList();
    }

    private Analysis analysis(DataSet set) {
        int imputation = set.imputation();
        List<int[]> domains = domainRows.apply(imputation);
        if (gaps(variable, imputation, domains) > 0) {
            throw Refusal.nullValue(
                    "a row has some of the plausible values of " + question.variable.describe() + " and lacks others",
                    "Give each row all of them, or none.");
        }
        Stream.concat(numeric.stream(), factors.stream())
                .forEach(column -> requireComplete(column, imputation, domains));
        ColumnUses uses = new ColumnUses(
                Stream.concat(Stream.of(variable), numeric.stream()).toList(),
                Stream.of(factors.stream(), by.stream(), Stream.ofNullable(subset))
                        .flatMap(columns -> columns)
                        .map(column -> column.column.name())
                        .toList(),
                question.request.statistic().ranksValues());
        Pipeline coded = new Pipeline(
                WeightSet.full(set.sample().weights()),
                Stream.concat(
                                Stream.ofNullable(set.calibration()),
                                loader.steps(uses, imputation).stream().map(set::within))
                        .toList());
        Pipeline pipeline =
                question.readsLevels() ? coded.map(question.variable.name(), variable.places(levels.labels())) : coded;
        List<String> names =
                uses.values().stream().map(column -> column.column.name()).toList();
        int[][] codes = IntStream.range(0, factors.size())
                .mapToObj(f -> {
                    DoubleUnaryOperator places =
                            factors.get(f).places(terms.factors().get(f).levels());
                    return Arrays.stream(set.within(
                                    factors.get(f).variable(imputation).values()))
                            .mapToInt(code -> Double.isNaN(code) ? -1 : (int) places.applyAsDouble(code))
                            .toArray();
                })
                .toArray(int[][]::new);
        return new Analysis(
                pipeline,
                names,
                new Predictors(
                        terms,
                        set.sample().rows(),
                        names.stream()
                                .skip(1)
                                .map(name -> pipeline.column(name).values())
                                .toArray(double[][]::new),
                        codes),
                levels,
                domains.stream().map(set::within).toList(),
                set.sample(),
                set.method(),
                question.request.settings());
    }

    private static long gaps(ColumnLoader column, int imputation, List<int[]> domains) {
        double[] values = column.variable(imputation).values();
        return domains.stream()
                .flatMapToInt(Arrays::stream)
                .filter(row -> Double.isNaN(values[row]))
                .count();
    }

    private static void requireComplete(ColumnLoader column, int imputation, List<int[]> domains) {
        long gaps = gaps(column, imputation, domains);
        if (gaps > 0) {
            throw Refusal.nullValue(
                    column.column.describe() + " is NULL in " + gaps + " rows of the estimate",
                    "Fill it too, or leave those rows out with subset.");
        }
    }
}
