package org.pgimpute.table.load;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.pgimpute.base.Json;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.linear.Penalty;
import org.pgimpute.linear.RegressionSpec;
import org.pgimpute.summary.FittedSummary;
import org.pgimpute.summary.SummaryLayout;
import org.pgimpute.table.catalog.CalibratedView;
import org.pgimpute.table.catalog.Design;
import org.pgimpute.table.catalog.DesignCatalog;
import org.pgimpute.table.catalog.FillSpec;
import org.pgimpute.table.catalog.ImputedView;
import org.pgimpute.table.catalog.ModelState;
import org.pgimpute.table.scan.Scan;
import org.pgimpute.table.scan.ScanTask;
import org.pgimpute.table.scan.Session;
import org.pgimpute.table.sql.Relation;
import org.pgimpute.table.sql.Source;
import org.pgimpute.table.sql.Sql;

/** Tells whether a stored model still fits its source. */
public final class Staleness {
    private Staleness() {}

    /** Runs a refit of a stored model. It worked once, so if the rows now forbid it, they have changed. */
    public static <T> T refit(FillInputs fields, ModelState state, Design design, Supplier<T> fit) {
        FillSpec spec = fields.spec;
        if (!state.fingerprint().equals(fields.fingerprint())) {
            throw spec.stale("the rows or their weights have changed");
        }
        if (spec.imputations() > 1 && !design.arguments().equals(state.design())) {
            throw spec.stale("the design has changed");
        }
        try {
            fields.requireComplete();
            if (!fields.terms().equals(fields.terms(state.levels()))) {
                throw spec.stale("a predictor has new levels");
            }
            return fit.get();
        } catch (Refusal refused) {
            throw refused.blamesData() ? spec.stale(refused.reason()) : refused;
        }
    }

    public static void requireRowSecurity(Sql sql, ImputedView view) {
        if (view.bypassesRowSecurity(sql)) {
            throw view.stores().get(0).spec().stale("the source has gained row-level security");
        }
    }

    /** impute.is_stale. */
    public static List<JsonObject> isStale(String name, Session session) {
        Relation relation = Relation.named(session.sql(), name).heldForReading(session.sql());
        CalibratedView calibrated = CalibratedView.find(session.sql(), relation);
        return List.of(Json.object(
                "is_stale",
                calibrated != null
                        ? calibrated.lacksColumns() || misfits(session, calibrated)
                        : isStale(session, ImputedView.require(session.sql(), relation))));
    }

    /** One scan, after which the calibration checks itself. */
    public static boolean misfits(Session session, CalibratedView view) {
        return isRefused(() -> {
            Source source = Source.of(view.view());
            Design design = new DesignCatalog(session.sql()).of(source).withoutUnits();
            return new Scan(session, design.scanned(source).scanned()).run(new WeightsTask(design)).calibration == null;
        });
    }

    private static boolean isRefused(BooleanSupplier isStale) {
        try {
            return isStale.getAsBoolean();
        } catch (Refusal refused) {
            if (refused.sqlState().equals("55000") || refused.sqlState().equals("54000") || refused.blamesData()) {
                return true;
            }
            throw refused;
        }
    }

    /** One scan for all columns. A formula is refitted too, since a new row may be one that it cannot fill. */
    private static boolean isStale(Session session, ImputedView view) {
        Source shown = view.forReading(session.sql());
        CalibratedView below = CalibratedView.find(session.sql(), view.origin());
        if (shown.userNames().size() < view.origin().columns().size() || (below != null && below.lacksColumns())) {
            return true;
        }
        return isRefused(() -> {
            requireRowSecurity(session.sql(), view);
            Design design = new DesignCatalog(session.sql()).of(shown, view);
            ViewSteps steps = new ViewSteps(design.scanned(shown), view.stores());
            List<Fitted> models = view.stores().stream()
                    .filter(store -> !store.spec().isDerived())
                    .map(store -> new Fitted(
                            steps.inputs(store.spec(), 0), store.spec().stored(), store.state(session.sql())))
                    .toList();
            return steps.scan(session).run(new ModelsTask(design, models)).stream()
                    .anyMatch(BooleanSupplier::getAsBoolean);
        });
    }

    /** Reads the weights alone. */
    public record WeightsTask(Design design) implements ScanTask<DesignInputs> {
        @Override
        public DesignInputs attach(Scan scan) {
            return new DesignInputs(scan, design);
        }
    }

    /** A stored model, with the row as it reads it. */
    public record Fitted(Source inputs, Options spec, ModelState state) {}

    /** Reads what some models rest on. It gives for each whether it is stale, or a refusal that says so. */
    public record ModelsTask(Design design, List<Fitted> models) implements ScanTask<List<BooleanSupplier>> {
        @Override
        public List<BooleanSupplier> attach(Scan scan) {
            DesignInputs weights = new DesignInputs(scan, design.weightOnly());
            DesignInputs replicates = new DesignInputs(scan, design.withoutUnits());
            List<BooleanSupplier> checks = new ArrayList<>();
            for (Fitted model : models) {
                FillSpec spec = new FillSpec(model.spec);
                ModelState state = model.state;
                FillInputs fields = new FillInputs(
                        scan, model.inputs, replicates, spec, spec.after().isEmpty());
                Supplier<Object> refit = spec.storesRows() || !spec.imputer().hasIntercept()
                        ? () -> state
                        : linearRefit(scan, weights, fields, state);
                checks.add(() -> {
                    refit(fields, state, design, refit);
                    return !state.replicateFingerprint().equals(fields.replicateFingerprint());
                });
            }
            return checks;
        }
    }

    private static Supplier<Object> linearRefit(Scan scan, DesignInputs weights, FillInputs fields, ModelState state) {
        SummaryLoader sample =
                new SummaryLoader(weights, fields, fill -> fill.terms(state.levels()), SummaryLayout.Units.PSUS);
        scan.gather(sample::addAll, sample);
        RegressionSpec own = fields.spec.tuned(state.tuned()).asLinearModel(sample.terms, true);
        return () -> new FittedSummary(
                sample.finish(), own != null ? own : new RegressionSpec(sample.terms, Penalty.NONE, false, true));
    }
}
