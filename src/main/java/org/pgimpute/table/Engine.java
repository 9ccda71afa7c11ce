package org.pgimpute.table;

import com.google.gson.JsonObject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pgimpute.base.Options;
import org.pgimpute.base.Refusal;
import org.pgimpute.table.catalog.SchemaMoves;
import org.pgimpute.table.catalog.ViewColumn;
import org.pgimpute.table.cube.CubeOperation;
import org.pgimpute.table.estimate.CalibrationMargins;
import org.pgimpute.table.estimate.CompareOperation;
import org.pgimpute.table.estimate.CovarianceOperation;
import org.pgimpute.table.estimate.DomainSummaries;
import org.pgimpute.table.estimate.EstimateOperation;
import org.pgimpute.table.estimate.InfluenceOperation;
import org.pgimpute.table.estimate.MissingPatterns;
import org.pgimpute.table.estimate.TabulateOperation;
import org.pgimpute.table.estimate.TestOperation;
import org.pgimpute.table.fill.CalibrateOperation;
import org.pgimpute.table.fill.CalibrationPoints;
import org.pgimpute.table.fill.DesignOperation;
import org.pgimpute.table.fill.DesignRequest;
import org.pgimpute.table.fill.FillOperation;
import org.pgimpute.table.fill.FillRequest;
import org.pgimpute.table.fill.SummaryFitter;
import org.pgimpute.table.load.Staleness;
import org.pgimpute.table.plan.ApplyOperation;
import org.pgimpute.table.plan.PlanOperation;
import org.pgimpute.table.scan.BatchReader;
import org.pgimpute.table.scan.Operation;
import org.pgimpute.table.scan.ScanTask;
import org.pgimpute.table.scan.Session;
import org.pgimpute.table.scan.ShardScan;
import org.pgimpute.table.sql.Sql;
import org.pgimpute.table.sql.SqlFailure;

/** The functions of tables, the same in the server and in the client. The caller owns the transaction. */
public final class Engine {
    private static final Map<String, Operation<?>> OPERATIONS = new TreeMap<>(Map.ofEntries(
            Map.entry("set_design", Operation.writing(DesignRequest::parse, DesignOperation::set)),
            Map.entry("drop_design", Operation.command(named("source"), DesignOperation::drop)),
            Map.entry("calibrate", changing(CalibrateOperation::parse, CalibrateOperation::run)),
            Map.entry("margins", Operation.reading(named("view"), CalibrationMargins::run)),
            Map.entry("fill", changing(FillRequest::single, FillOperation::fill)),
            Map.entry("fill_chained", changing(FillRequest::chained, FillOperation::fill)),
            Map.entry("derive", changing(FillOperation.Derivation::parse, FillOperation::derive)),
            Map.entry("refresh", Operation.writing(named("view"), CubeOperation::refresh)),
            Map.entry("plan", Operation.reading(named("view"), PlanOperation::run)),
            Map.entry("apply", Operation.writing(ApplyOperation::parse, ApplyOperation::run)),
            Map.entry("make_cube", Operation.writing(CubeOperation::parse, CubeOperation::run)),
            Map.entry("tabulate", Operation.reading(TabulateOperation::parse, TabulateOperation::run)),
            Map.entry("drop_fill", Operation.command(ViewColumn::parse, FillOperation::dropFill)),
            Map.entry("drop_view", Operation.command(named("view"), FillOperation::dropView)),
            Map.entry("estimate", Operation.reading(EstimateOperation::parse, EstimateOperation::estimate)),
            Map.entry("covariance", Operation.reading(CovarianceOperation::parse, CovarianceOperation::run)),
            Map.entry("compare", Operation.reading(CompareOperation::parse, CompareOperation::run)),
            Map.entry("test", Operation.reading(TestOperation::parse, TestOperation::run)),
            Map.entry("is_stale", Operation.reading(named("view"), Staleness::isStale)),
            Map.entry("model", Operation.reading(ViewColumn::parse, InfluenceOperation::model)),
            Map.entry("influence", Operation.reading(ViewColumn::parse, InfluenceOperation::influence)),
            Map.entry("donors", Operation.reading(InfluenceOperation.FilledRow::parse, InfluenceOperation::donors)),
            Map.entry("missing_patterns", Operation.reading(MissingPatterns::parse, MissingPatterns::run))));

    /** What the coordinator of a Citus cluster may ask of its nodes. */
    private static final List<Class<? extends ScanTask<?>>> TASKS = List.of(
            SummaryFitter.LevelsTask.class,
            SummaryFitter.FitTask.class,
            CalibrationPoints.PointsTask.class,
            DomainSummaries.DomainsTask.class,
            MissingPatterns.PatternsTask.class,
            Staleness.WeightsTask.class,
            Staleness.ModelsTask.class);

    private final Session session;

    public Engine(Connection connection, BatchReader reader) {
        session = new Session(new Sql(connection), reader);
    }

    /** Whether the SQL function of that name writes nothing. */
    public static boolean readsOnly(String function) {
        return operation(function).readsOnly();
    }

    /** Runs the SQL function of that name on its named arguments, and gives its rows. */
    public List<JsonObject> call(String function, Options arguments) throws SQLException {
        try {
            return session.sql().pinned(() -> {
                List<JsonObject> rows = operation(function).call(arguments, session);
                if (!readsOnly(function) && !function.startsWith("drop_")) {
                    Stream.of("source", "relation", "view")
                            .filter(arguments::has)
                            .limit(1)
                            .forEach(key -> SchemaMoves.follow(session.sql(), arguments.required(key)));
                }
                return rows;
            });
        } catch (SqlFailure failed) {
            throw failed.error();
        }
    }

    /** impute._summarise. */
    public String summarise(String request, int node, String shards) throws SQLException {
        try {
            return ShardScan.answer(session, TASKS, request, node, shards);
        } catch (SqlFailure failed) {
            throw failed.error();
        }
    }

    private static Operation<?> operation(String function) {
        Operation<?> operation = OPERATIONS.get(function);
        if (operation == null) {
            throw Refusal.unknown("function", function, OPERATIONS.keySet());
        }
        return operation;
    }

    /** A function that changes a view, whose cubes are then out of date. */
    private static <R> Operation<R> changing(
            Function<Options, R> parser, BiFunction<R, Session, List<JsonObject>> runner) {
        return Operation.writing(
                parser, (request, session) -> CubeOperation.noteOutdated(runner.apply(request, session), session));
    }

    /** The request of a function whose one argument is a relation. */
    private static Function<Options, String> named(String argument) {
        return arguments -> arguments.required(argument);
    }
}
