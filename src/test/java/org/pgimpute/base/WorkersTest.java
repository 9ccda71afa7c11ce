package org.pgimpute.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertRefused;

import org.junit.jupiter.api.Test;

class WorkersTest {
    @Test
    void resultsKeepTheirOrder() {
        assertThat(Workers.map(5, 0, i -> i * i)).containsExactly(0, 1, 4, 9, 16);
    }

    @Test
    void aRefusalReachesTheCallerAndStopsTheOtherTasks() {
        assertRefused(
                () -> Workers.map(4, 0, task -> {
                    while (task > 0) {
                        Interrupts.poll();
                    }
                    throw Refusal.data("the first task fails", "Mend it.");
                }),
                "22000",
                "first task");
    }
}
