package org.pgimpute.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertClose;
import static org.pgimpute.testing.Checks.assertRefused;

import java.util.stream.IntStream;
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

    /** The matrix min(i, j), with its column 7 left out. */
    @Test
    void solvesALargeSystemAndCanBeCancelled() {
        int size = 450;
        double[][] matrix = IntStream.range(0, size)
                .mapToObj(i -> Vectors.tabulate(size, j -> 1.0 + Math.min(i, j)))
                .toArray(double[][]::new);
        double[] x = Vectors.tabulate(size, j -> j == 7 ? 0 : 2 + Math.sin(j));
        SymmetricSolver solver = new SymmetricSolver(matrix, Vectors.tabulate(size, j -> j == 7 ? 0 : matrix[j][j]));
        assertClose(solver.solve(Vectors.tabulate(size, i -> Vectors.dot(matrix[i], x))), x, 1e-8);
        Thread.currentThread().interrupt();
        try {
            assertRefused(() -> SymmetricSolver.of(matrix), "57014");
        } finally {
            Thread.interrupted();
        }
    }
}
