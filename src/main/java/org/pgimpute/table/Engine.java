package org.pgimpute.table;

import com.google.gson.JsonObject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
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

    /** A switch, as a table would link the code of all functions at the first call of a connection. */
    private static Operation<?> operation(String function) {
        return switch (function) {
            case "set_design" -> Operation.writing(DesignRequest::parse, DesignOperation::set);
            case "drop_design" -> Operation.command(named("source"), DesignOperation::drop);
            case "calibrate" -> changing(CalibrateOperation::parse, CalibrateOperation::run);
            case "margins" -> Operation.reading(named("view"), CalibrationMargins::run);
            case "fill" -> changing(FillRequest::single, FillOperation::fill);
            case "fill_chained" -> changing(FillRequest::chained, FillOperation::fill);
            case "derive" -> changing(FillOperation.Derivation::parse, FillOperation::derive);
            case "refresh" -> Operation.writing(named("view"), CubeOperation::refresh);
            case "plan" -> Operation.reading(named("view"), PlanOperation::run);
            case "apply" -> Operation.writing(ApplyOperation::parse, ApplyOperation::run);
            case "make_cube" -> Operation.writing(CubeOperation::parse, CubeOperation::run);
            case "tabulate" -> Operation.reading(TabulateOperation::parse, TabulateOperation::run);
            case "drop_fill" -> Operation.command(ViewColumn::parse, FillOperation::dropFill);
            case "drop_view" -> Operation.command(named("view"), FillOperation::dropView);
            case "estimate" -> Operation.reading(EstimateOperation::parse, EstimateOperation::estimate);
            case "covariance" -> Operation.reading(CovarianceOperation::parse, CovarianceOperation::run);
            case "compare" -> Operation.reading(CompareOperation::parse, CompareOperation::run);
            case "test" -> Operation.reading(TestOperation::parse, TestOperation::run);
            case "is_stale" -> Operation.reading(named("view"), Staleness::isStale);
            case "model" -> Operation.reading(ViewColumn::parse, InfluenceOperation::model);
            case "influence" -> Operation.reading(ViewColumn::parse, InfluenceOperation::influence);
            case "donors" -> Operation.reading(InfluenceOperation.FilledRow::parse, InfluenceOperation::donors);
            case "missing_patterns" -> Operation.reading(MissingPatterns::parse, MissingPatterns::run);
            default ->
                throw Refusal.argument(
                        "unknown function " + Refusal.quote(function),
                        "Call the functions of the schema impute, not impute._call.");
        };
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
