package org.pgimpute.table.estimate;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Limit;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Refusal;
import org.pgimpute.design.VarianceMethod;
import org.pgimpute.design.VarianceSpec;
import org.pgimpute.inference.CellTotal;
import org.pgimpute.inference.Estimate;
import org.pgimpute.inference.Pairing;
import org.pgimpute.inference.PooledEstimate;
import org.pgimpute.linear.RegressionSpec;
import org.pgimpute.linear.Terms;
import org.pgimpute.method.model.Imputer;
import org.pgimpute.statistic.Settings;
import org.pgimpute.summary.FittedSummary;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.SummaryLayout;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.ModelState;
import org.pgimpute.table.catalog.StoredFormulas;
import org.pgimpute.table.catalog.StoredModel;
import org.pgimpute.table.load.Domain;
import org.pgimpute.table.load.FillInputs;
import org.pgimpute.table.load.Staleness;
import org.pgimpute.table.scan.CategoryColumn;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.TooLarge;

/** Means, totals, proportions and counts under a linear model or none: one scan, in memory that does not grow with the rows. */
final class SummaryEstimator implements Estimator {
    private final Question question;
    private final @Nullable ModelState state;
    private final DomainSummaries read;
    private final FittedSummary model;
    private final List<Domain> wanted;

    private SummaryEstimator(Question question, @Nullable ModelState state, DomainSummaries read) {
        this.question = question;
        this.state = state;
        this.read = read;
        model = fit();
        wanted = question.domains(read.domains);
    }

    /** Empty if any of the questions needs the rows in memory. */
    static Optional<List<Estimator>> tryOn(List<Question> questions, boolean withSpreads) {
        List<@Nullable ModelState> states = new ArrayList<>();
        for (Question question : questions) {
            if (!suitsSummaries(question)) {
                return Optional.empty();
            }
            StoredModel store = question.storeOf(question.variable);
            ModelState state = store == null ? null : store.state(question.session.sql());
            if (store != null
                    && state != null
                    && !suitsSummaries(store.spec(), state, DomainSummaries.units(question.design))) {
                return Optional.empty();
            }
            states.add(state);
        }
        Question first = questions.get(0);
        Scan scan = first.steps.scan(first.session);
        List<DomainSummaries.Wanted> variables = IntStream.range(0, questions.size())
                .mapToObj(k -> wanted(questions.get(k), states.get(k), withSpreads))
                .toList();
        try {
            List<DomainSummaries> read = scan.run(
                    new DomainSummaries.DomainsTask(first.source, first.design, first.by, first.subset, variables));
            questions.forEach(question -> question.notes.addAll(scan.notes));
            return Optional.of(IntStream.range(0, questions.size())
                    .<Estimator>mapToObj(k -> new SummaryEstimator(questions.get(k), states.get(k), read.get(k)))
                    .toList());
        } catch (TooLarge tooLarge) {
            return Optional.empty();
        }
    }

    private static DomainSummaries.Wanted wanted(Question question, @Nullable ModelState state, boolean withSpreads) {
        StoredModel store = question.storeOf(question.variable);
        StoredFormulas formulas = !withSpreads || question.readsLevels()
                ? null
                : store == null ? StoredFormulas.NONE : store.formulas(question.session.sql());
        return new DomainSummaries.Wanted(
                ScanChecks.Subject.of(question),
                store == null ? null : store.spec().stored(),
                state == null ? List.of() : state.levels(),
                formulas);
    }

    private static boolean suitsSummaries(FillSpec spec, ModelState state, SummaryLayout.Units units) {
        int terms = spec.modelColumns().size()
                + state.levels().stream().mapToInt(known -> known.size() - 2).sum();
        return spec.tuned(state.tuned()).asLinearModel(Terms.NONE, false) != null
                && (units != SummaryLayout.Units.ROWS || terms <= Limit.ROW_UNIT_PREDICTORS.most());
    }

    private static boolean suitsSummaries(Question question) {
        StoredModel store = question.storeOf(question.variable);
        SummaryLayout.Units units = DomainSummaries.units(question.design);
        VarianceSpec.Kind kind = question.variance.kind();
        String statistic = question.request.statisticName();
        Settings settings = question.request.settings();
        // Where rows are the units a summary has only Σ u², which gives no covariance.
        return (List.of("mean", "total", "proportion").contains(statistic)
                        || (statistic.equals("count") && !question.countsChances))
                && kind != VarianceSpec.Kind.BOOTSTRAP
                && kind != VarianceSpec.Kind.JK2
                && !question.needsRows()
                && (settings.pairing() != Pairing.SKETCHED || units == SummaryLayout.Units.REPLICATES)
                && (units != SummaryLayout.Units.ROWS
                        || (kind == VarianceSpec.Kind.LINEARIZED && settings.pairing() == Pairing.NONE))
                && (kind == VarianceSpec.Kind.LINEARIZED || settings.refit() == Settings.Refit.FULL)
                && Stream.concat(question.by.stream(), Stream.ofNullable(question.subset))
                        .allMatch(column -> question.storeOf(column) == null)
                && (store == null || store.spec().is(Imputer.Kind.FORMULA));
    }

    @Override
    public List<Domain> domains() {
        return wanted;
    }

    @Override
    public VarianceMethod method() {
        return VarianceMethod.of(question.variance, model.strata());
    }

    @Override
    public double spread(int domain, String term, double estimate) {
        boolean isComplement =
                question.countsChances && term.equals(question.binaryLevels().get(0));
        Spreads spreads = read.spreads;
        return spreads == null
                ? estimate * (1 - estimate)
                : spreads.about(
                        isComplement ? 1 - estimate : estimate,
                        wanted.get(domain).groups());
    }

    @Override
    public List<List<CellTotal>> cells() {
        VarianceMethod method = method();
        read.checks.annotate(question.notes, List.of(), List.of());
        question.notes.addAll(model.notes());
        return List.of(wanted.stream()
                .map(domain -> model.cell(merged(domain, read.parts::get), method))
                .toList());
    }

    @Override
    public Estimates estimates() {

        VarianceMethod method = method();
        Pairing pairing = question.request.settings().pairing();
        pairing.require(wanted.size(), Math.max(1, read.levels.cardinality()), method.length());
        boolean isMean = question.isMean();
        Function<Summary, Estimate> estimator =
                part -> pairing.keep(isMean ? model.mean(part, method) : model.total(part, method));
        List<Map<String, PooledEstimate>> estimates =
                wanted.stream().map(domain -> terms(domain, estimator)).toList();
        read.checks.annotate(question.notes, wanted, estimates);
        return new Estimates(wanted, estimates, Terms.NONE, List.of(method), question.notes);
    }

    private Map<String, PooledEstimate> terms(Domain domain, Function<Summary, Estimate> estimator) {
        Summary part = merged(domain, read.parts::get);
        Map<String, PooledEstimate> terms = new LinkedHashMap<>();
        if (read.y instanceof CategoryColumn codes) {
            read.levels.stream()
                    .boxed()
                    .sorted(Comparator.comparing(codes.labels::get, codes.column.order()))
                    .forEach(level -> {
                        Summary atLevel = merged(
                                domain,
                                group -> read.levelParts.get(group).getOrDefault(level, new Summary(part.shape())));
                        terms.put(
                                requireNonNull(codes.labels.get(level)),
                                PooledEstimate.of(estimator.apply(part.indicatorOf(atLevel))));
                    });
        } else if (question.countsChances) {
            Estimate ones = estimator.apply(part);
            terms.put(question.binaryLevels().get(0), PooledEstimate.of(ones.complement()));
            terms.put(question.binaryLevels().get(1), PooledEstimate.of(ones));
        } else {
            terms.put(question.variable.name(), PooledEstimate.of(estimator.apply(part)));
        }
        return terms;
    }

    private Summary merged(Domain domain, IntFunction<Summary> ofGroup) {
        if (domain.groups().length == 1) {
            return ofGroup.apply(domain.groups()[0]);
        }
        Summary merged = new Summary(read.sample.summary.shape().forDomain());
        Arrays.stream(domain.groups()).mapToObj(ofGroup).forEach(merged::merge);
        return merged;
    }

    private FittedSummary fit() {
        Summary whole = read.sample.finish();
        FillInputs fields = read.fill;
        ModelState state = this.state;
        if (fields == null || state == null) {
            try {
                return new FittedSummary(whole, RegressionSpec.NONE);
            } catch (Refusal refused) {
                throw refused.blamesData() ? question.noValue() : refused;
            }
        }
        question.notes.addAll(fields.notes()).addAll(state.notes().about(NoteCode.UNFILLED_VALUES));
        RegressionSpec model = requireNonNull(fields.spec
                .tuned(state.tuned())
                .asLinearModel(read.sample.terms, !fields.spec.cells().isEmpty()));
        return Staleness.refit(
                fields, state, question.design, () -> new FittedSummary(whole, model, question.variable.describe()));
    }
}
