package org.pgimpute.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.sql.SQLException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.pgimpute.base.Json;
import org.pgimpute.base.Refusal;

/** Assertions that many tests share. */
public final class Checks {
    private Checks() {}

    public static void assertClose(double actual, double expected) {
        assertClose(actual, expected, 1e-9);
    }

    public static void assertClose(double actual, double expected, double tolerance) {
        assertClose("value", actual, expected, tolerance);
    }

    /** The tolerance is relative, down to an expected value of 0.001. NaN matches only NaN. */
    public static void assertClose(String what, double actual, double expected, double tolerance) {
        if (Double.isNaN(expected)) {
            assertThat(actual).as(what).isNaN();
        } else {
            assertThat(actual).as(what).isCloseTo(expected, within(tolerance * Math.max(1e-3, Math.abs(expected))));
        }
    }

    public static void assertClose(double[] actual, double[] expected, double tolerance) {
        assertThat(actual).hasSameSizeAs(expected);
        for (int i = 0; i < expected.length; i++) {
            assertClose("element " + i, actual[i], expected[i], tolerance);
        }
    }

    /** The call ends in a refusal or an SQL error of this state, which has these words and shows no Java. */
    public static void assertRefused(ThrowingCallable call, String sqlState, String... words) {
        Throwable thrown = catchThrowable(call);
        assertThat(thrown).as("a refusal").isNotNull();
        if (!(thrown instanceof SQLException) && thrown.getCause() instanceof SQLException cause) {
            thrown = cause;
        }
        if (!(thrown instanceof Refusal || thrown instanceof SQLException)) {
            throw new AssertionError("expected a refusal", thrown);
        }
        assertThat(thrown instanceof Refusal refusal ? refusal.sqlState() : ((SQLException) thrown).getSQLState())
                .as(thrown.getMessage())
                .isEqualTo(sqlState);
        assertThat(thrown.getMessage().replace("pljava.vmoptions", "")).doesNotContain("java.", "Exception");
        for (String word : words) {
            assertThat(thrown.getMessage()).contains(word);
        }
    }

    /** Two results are the same, but for the rounding of their numbers. */
    public static void assertAlike(String what, JsonElement actual, JsonElement expected) {
        if (expected.isJsonObject()) {
            assertThat(actual.getAsJsonObject().keySet())
                    .as(what)
                    .isEqualTo(expected.getAsJsonObject().keySet());
            expected.getAsJsonObject()
                    .asMap()
                    .forEach((key, value) -> assertAlike(
                            what + "." + key, actual.getAsJsonObject().get(key), value));
        } else if (expected.isJsonArray()) {
            assertThat(actual.getAsJsonArray().size())
                    .as(what)
                    .isEqualTo(expected.getAsJsonArray().size());
            for (int k = 0; k < expected.getAsJsonArray().size(); k++) {
                assertAlike(
                        what + "[" + k + "]",
                        actual.getAsJsonArray().get(k),
                        expected.getAsJsonArray().get(k));
            }
        } else if (expected.isJsonPrimitive() && expected.getAsJsonPrimitive().isNumber()) {
            assertClose(what, Json.number(actual), expected.getAsDouble(), 1e-8);
        } else {
            assertThat(actual).as(what).isEqualTo(expected);
        }
    }

    /** A row has these numbers, given as pairs of a column and its value; NaN stands for NULL. */
    public static void assertRow(JsonObject row, Object... pairs) {
        for (int i = 0; i < pairs.length; i += 2) {
            assertClose(
                    pairs[i] + " of " + row,
                    Json.number(row.get((String) pairs[i])),
                    ((Number) pairs[i + 1]).doubleValue(),
                    1e-7);
        }
    }
}
