package org.pgimpute.cli.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AxisTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0.31  | 0.69  | 0.3 0.4 0.5 0.6 0.7
            -1200 | 2900  | -2,000 -1,000 0 1,000 2,000 3,000
            0     | 0     | -1.0 -0.5 0.0 0.5 1.0
            100   | 100   | 90 95 100 105 110
            0     | 9e20  | 0 2E+20 4E+20 6E+20 8E+20 1E+21
            """)
    void ticksAreRoundAndCoverTheRange(double low, double high, String expected) {
        Axis axis = Axis.covering(low, high, 5);
        assertThat(IntStream.rangeClosed(0, axis.steps()).mapToObj(axis::label)).containsExactly(expected.split(" "));
    }
}
