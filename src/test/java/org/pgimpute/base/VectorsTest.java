package org.pgimpute.base;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VectorsTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 17, 5000})
    void orderIsThatOfAStableSort(int size) {
        Random random = new Random(size);
        List<IntToDoubleFunction> shapes = List.of(
                i -> random.nextGaussian(),
                i -> random.nextInt(4),
                i -> Math.exp(20 * random.nextGaussian()),
                i -> 7,
                i -> i % 5 == 0 ? Double.NaN : i % 7 == 0 ? Double.POSITIVE_INFINITY : random.nextGaussian(),
                i -> (random.nextDouble() - 0.5) * 2 * Double.MAX_VALUE);
        for (IntToDoubleFunction shape : shapes) {
            double[] values = Vectors.tabulate(size, shape);
            assertThat(Vectors.order(values))
                    .isEqualTo(IntStream.range(0, size)
                            .boxed()
                            .sorted(Comparator.comparingDouble(i -> values[i]))
                            .mapToInt(i -> i)
                            .toArray());
        }
    }
}
