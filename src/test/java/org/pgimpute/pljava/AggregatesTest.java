package org.pgimpute.pljava;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.pgimpute.testing.Oracle;
import org.pgimpute.testing.OracleDesign;
import org.pgimpute.testing.RandomSurvey;
import org.pgimpute.testing.SurveyRow;

/** The entry points, called as PostgreSQL calls them, but without a server. */
@ExtendWith(IdleBackend.class)
class AggregatesTest {
    private static final double[] ONE = {1};

    @Test
    void interleavedGroupsMergeToTheWhole() throws SQLException {
        List<SurveyRow> rows = RandomSurvey.rows(1, 60, 2, 0).stream()
                .map(row -> row.withCell(null))
                .toList();
        long[] handles = new long[3];
        for (SurveyRow row : rows) {
            handles[row.domain()] = Aggregates.regression(
                    handles[row.domain()],
                    row.observed() ? row.y() : null,
                    row.x(),
                    row.weight(),
                    row.stratum(),
                    row.psu());
        }
        byte[][] parts = {
            Aggregates.finish(handles[0]), null, Aggregates.finish(handles[1]), Aggregates.finish(handles[2])
        };
        JsonObject result = JsonParser.parseString(Functions.read("total", parts[0], Aggregates.merge(parts), "{}"))
                .getAsJsonObject();
        Oracle oracle = Oracle.filling(rows);
        var estimator = oracle.honest(false, row -> row.domain() == 0);
        assertClose(result.get("estimate").getAsDouble(), estimator.applyAsDouble(oracle.weights()));
        assertClose(result.get("std_error").getAsDouble(), new OracleDesign(rows).linearized(estimator), 1e-6);
    }

    @Test
    void noRowsGiveNull() throws SQLException {
        assertThat(Aggregates.merge(new byte[][] {null})).isNull();
        assertThat(Functions.read("mean", null, null, "{}")).isNull();
    }

    @Test
    void equalNumbersOfAnyTypeAreOneCell() throws SQLException {
        long handle = 0;
        for (Object cell : List.of(100, 100L, (short) 100, 1e2, 1e2f, new BigDecimal("100.00"))) {
            handle = Aggregates.cellMean(handle, 2.0, cell);
        }
        assertThat(Functions.read("cell_means", Aggregates.finish(handle), null, "{}"))
                .isEqualTo("[{\"cell\":\"100\",\"mean\":2.0,\"n\":6,\"n_imputed\":0}]");
    }

    @Test
    void badRowsAreRefused() {
        for (double bad : new double[] {Double.NaN, Double.POSITIVE_INFINITY}) {
            assertRefused(() -> Aggregates.observed(0, bad), "22000", "y is " + bad);
            assertRefused(() -> Aggregates.observed(0, null, bad), "22000", "the weight is " + bad);
            assertRefused(() -> Aggregates.observed(0, null, 1, new double[] {1, bad}), "22000", "replicate weight #2");
            assertRefused(() -> Aggregates.regression(0, null, new double[] {1, bad}), "22000", "predictor #2");
        }
        assertRefused(() -> Aggregates.observed(0, 1e200), "22003", "too large");
        assertRefused(() -> Aggregates.observed(0, 1.0, -2), "22000", "negative (-2)");
        assertRefused(() -> Aggregates.observed(0, 1.0, 1, null, 1), "22004", "stratum");
        assertRefused(() -> Aggregates.observed(0, 1.0, 1, 1, null), "22004", "PSU");
        assertRefused(() -> Aggregates.observed(0, 1.0, 1, new int[0]), "22000", "empty");
        assertRefused(() -> Aggregates.observed(0, 1.0, 1, new int[1001]), "54000", "1000");
        assertRefused(() -> Aggregates.cellMean(0, 1.0, new Timestamp(0)), "42804", "cell");
        assertRefused(() -> Aggregates.regression(Aggregates.regression(0, 1.0, ONE), 1.0, new double[2]), "2202E");
        assertRefused(() -> Aggregates.observed(Aggregates.observed(0, 1.0, 1, ONE), 1.0, 1, new int[2]), "2202E");
    }

    @Test
    void aHandleWorksOnlyWhileItsAggregateRuns() throws SQLException {
        long handle = Aggregates.observed(0, 1.0);
        assertRefused(() -> Aggregates.finish(handle + 1), "22023", "no aggregate");
        Aggregates.finish(handle);
        assertRefused(() -> Aggregates.observed(handle, 1.0), "22023", "no aggregate");
    }
}
