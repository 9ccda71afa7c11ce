package org.pgimpute.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;

import org.junit.jupiter.api.Test;

class SymmetricSolverTest {
    @Test
    void solvesAnIndefiniteSystem() {
        SymmetricSolver solver = SymmetricSolver.of(new double[][] {{1, 2}, {2, 1}});
        assertClose(solver.solve(new double[] {11, 10}), new double[] {3, 4}, 1e-12);
        assertThat(solver.positiveDefinite()).isFalse();
    }

    @Test
    void leavesOutTheLaterOfTwoCollinearColumns() {
        SymmetricSolver solver = SymmetricSolver.of(new double[][] {{1, 10, 1}, {10, 100, 10}, {1, 10, 2}});
        assertThat(solver.keeps(1)).isFalse();
        assertClose(solver.solve(new double[] {3, 30, 5}), new double[] {1, 0, 2}, 1e-12);
    }

    @Test
    void theScaleOfAColumnDoesNotMatter() {
        SymmetricSolver solver = SymmetricSolver.of(new double[][] {{2e-40, 1}, {1, 2e40}});
        assertClose(solver.inverse()[0], new double[] {2e40 / 3, -1.0 / 3}, 1e-12);
    }
}
