package org.pgimpute.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PrimitiveCollectionsTest {
    private final SplittableRandom random = new SplittableRandom(1);

    @ParameterizedTest
    @ValueSource(ints = {0, 6, 32, 51})
    void mapAgreesWithTheJdksWhicheverBitsOfItsKeysVary(int shift) {
        LongMap map = new LongMap();
        Map<Long, Long> expected = new HashMap<>();
        for (int turn = 0; turn < 20_000; turn++) {
            long key = turn == 3 ? 0 : random.nextLong(-4000, 4000) << shift;
            long value = random.nextLong();
            assertThat(map.getOrDefault(key, -1)).isEqualTo(expected.getOrDefault(key, -1L));
            if (random.nextBoolean()) {
                map.put(key, value);
                expected.put(key, value);
            } else {
                assertThat(map.addTo(key, value)).isEqualTo(expected.getOrDefault(key, 0L));
                expected.merge(key, value, Long::sum);
            }
            assertThat(map.size()).isEqualTo(expected.size());
        }
        expected.forEach((key, value) -> assertThat(map.getOrDefault(key, -1)).isEqualTo(value));
    }

    @Test
    void listsInsertAsTheJdksDoes() {
        IntArrayList ints = new IntArrayList();
        DoubleArrayList doubles = new DoubleArrayList();
        List<Integer> expected = new ArrayList<>();
        for (int value = 0; value < 300; value++) {
            int place = random.nextInt(value + 1);
            ints.add(place, value);
            doubles.add(place, value);
            expected.add(place, value);
        }
        assertThat(ints.intStream()).isEqualTo(expected);
        assertThat(doubles.toDoubleArray())
                .isEqualTo(ints.intStream().asDoubleStream().toArray());
    }

    @Test
    void whatWasRemovedDoesNotComeBack() {
        IntArrayList ints = new IntArrayList();
        ints.add(7);
        assertThat(ints.contains(7)).isTrue();
        ints.clear();
        assertThat(ints.contains(7)).isFalse();
        assertThatThrownBy(() -> ints.getInt(0)).isInstanceOf(IndexOutOfBoundsException.class);

        DoubleArrayList doubles = new DoubleArrayList();
        doubles.addAll(new double[] {1, 2, 3}, 2);
        doubles.size(1);
        doubles.size(3);
        assertThat(doubles.toDoubleArray()).containsExactly(1, 0, 0);

        LongArrayList longs = new LongArrayList();
        longs.add(5);
        longs.size(0);
        longs.size(40);
        assertThat(longs.toLongArray()).hasSize(40).containsOnly(0);
    }
}
