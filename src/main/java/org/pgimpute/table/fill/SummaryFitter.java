package org.pgimpute.table.fill;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Interrupts;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.linear.LeastSquares;
import org.pgimpute.linear.Terms;
import org.pgimpute.summary.FittedSummary;
import org.pgimpute.summary.Summary;
import org.pgimpute.summary.SummaryLayout;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.load.DesignInputs;
import org.pgimpute.table.load.FillInputs;
import org.pgimpute.table.load.SummaryLoader;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanTask;
import org.pgimpute.table.scan.Session;
import org.pgimpute.table.sql.Source;

/** Fits a mean, cell means or a regression in constant memory. */
public final class SummaryFitter {
    private SummaryFitter() {}

    /** Sums the moments of a fill, whose spec is in its stored form. */
    public record FitTask(Source source, Design design, Options spec, List<List<String>> levels)
            implements ScanTask<SummaryLoader> {
        @Override
        public SummaryLoader attach(Scan scan) {
            DesignInputs weights = new DesignInputs(scan, design);
            SummaryLoader sample = new SummaryLoader(
                    weights,
                    new FillInputs(scan, source, weights, new FillSpec(spec), true),
                    fill -> fill.terms(levels),
                    design.replicates().isEmpty() ? SummaryLayout.Units.PSUS : SummaryLayout.Units.REPLICATES);
            scan.gather(sample::addAll, sample);
            return sample;
        }
    }

    /** Finds the levels of a fill's predictors. */
    public record LevelsTask(Source source, Options spec) implements ScanTask<FillInputs> {
        @Override
        public FillInputs attach(Scan scan) {
            return new FillInputs(scan, source, DesignInputs.unweighted(scan), new FillSpec(spec), false);
        }
    }

    static FittedColumn fit(Session session, Source source, Design design, FillSpec spec) {
        List<List<String>> levels = levels(session, source, spec);
        SummaryLoader sample = new Scan(session, source.scanned())
                .run(new FitTask(source, design.withoutUnits(), spec.stored(), levels));
        FillInputs fields = requireNonNull(sample.fill);
        int replicates = design.replicates().size();
        fields.requireComplete();
        if (!fields.terms().equals(sample.terms)) {
            throw Refusal.changedMeanwhile(source.relation().describe());
        }
        Summary summary = sample.finish();
        FittedSummary model = new FittedSummary(
                summary,
                requireNonNull(
                        spec.imputer().asLinearModel(sample.terms, !spec.cells().isEmpty())));
        FittedColumn fitted = new FittedColumn(spec, fields, design);
        fitted.notes.addAll(model.notes());
        fitted.imputed = summary.missing();
        fitted.n = summary.respondents() + fitted.imputed;
        Map<@Nullable String, FittedSummary.CellFit> byLabel = new HashMap<>();
        model.cells().forEach(cell -> byLabel.put(cell.label(), cell));
        for (int cell : fields.cells.sorted()) {
            Interrupts.poll();
            FittedSummary.CellFit found = requireNonNull(byLabel.get(fields.cells.label(cell)));
            LeastSquares fit = found.fit();
            if (fit != null) {
                fitted.addFormula(
                        fields.cells.labels(cell),
                        fit.products()[0],
                        IntStream.rangeClosed(0, replicates)
                                .mapToObj(k -> List.of(
                                        (k == 0 ? fit : found.replicate().apply(k)).plain()))
                                .toList());
                fitted.describe(fields.cells, cell, List.of(fit.plain()));
            }
        }
        return fitted;
    }

    /** The levels must be known before moments can be summed, so they take a scan of their own. */
    private static List<List<String>> levels(Session session, Source source, FillSpec spec) {
        List<String> factors = spec.modelColumns().stream()
                .filter(name -> spec.isCategorical(source.column(name)))
                .toList();
        if (factors.isEmpty()) {
            return List.of();
        }
        Options onlyFactors =
                spec.stored().with("predictors", factors).with("cells", null).with("options", null);
        FillInputs fields = new Scan(session, source.scanned()).run(new LevelsTask(source, onlyFactors));
        return fields.terms().factors().stream().map(Terms.Factor::levels).toList();
    }
}
