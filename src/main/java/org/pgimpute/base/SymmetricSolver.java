package org.pgimpute.base;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.lu.LUDecompositionAlt_DDRM;
import org.ejml.dense.row.linsol.lu.LinearSolverLu_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import org.jspecify.annotations.Nullable;

/**
 * Solves A x = b for a symmetric A that may be singular or, under negative weights, indefinite. A column that the
 * earlier ones determine is left out, and its x is 0.
 */
public final class SymmetricSolver {
    /** A column is aliased when less than this share of its sum of squares is its own. */
    private static final double ALIASED = 1e-11;

    /** EJML's LU cannot be cancelled, and takes seconds on a matrix several times this size. */
    private static final int MOST_FOR_LU = 400;

    private final boolean[] kept;
    private final int[] columns;
    private final double[] scales;
    private final @Nullable LinearSolverDense<DMatrixRMaj> lu;
    /** What elimination leaves: the U of A = Uᵀ D⁻¹ U, with D its diagonal. Kept only where there is no LU. */
    private final double[][] upper;

    private boolean positive = true;

    /** Each pivot is judged against the column's {@code sizes} entry; a size of 0 leaves the column out. */
    public SymmetricSolver(double[][] matrix, double[] sizes) {
        double[][] rest = Arrays.stream(matrix).map(double[]::clone).toArray(double[][]::new);
        kept = eliminate(rest, sizes);
        columns = Vectors.where(kept.length, column -> kept[column]);
        int rank = columns.length;
        scales = Vectors.tabulate(rank, i -> 1 / Math.sqrt(sizes[columns[i]]));
        // Without pivoting, elimination is stable only for a positive definite matrix.
        if (rank <= 1 || (positive && rank > MOST_FOR_LU)) {
            lu = null;
            upper = rest;
            return;
        }
        upper = new double[0][];
        DMatrixRMaj scaled = new DMatrixRMaj(rank, rank);
        for (int i = 0; i < rank; i++) {
            for (int j = 0; j < rank; j++) {
                scaled.unsafe_set(i, j, matrix[columns[i]][columns[j]] * scales[i] * scales[j]);
            }
        }
        lu = new LinearSolverLu_DDRM(new LUDecompositionAlt_DDRM());
        lu.setA(scaled);
    }

    public static SymmetricSolver of(double[][] matrix) {
        return new SymmetricSolver(matrix, Vectors.tabulate(matrix.length, j -> Math.abs(matrix[j][j])));
    }

    /** Elimination in the given order, so that of two collinear columns the later goes; EJML pivots by size. */
    private boolean[] eliminate(double[][] rest, double[] sizes) {
        int size = rest.length;
        boolean[] identified = new boolean[size];
        for (int j = 0; j < size; j++) {
            if (size > 100) {
                Interrupts.poll();
            }
            double pivot = rest[j][j];
            identified[j] = sizes[j] > 0 && Math.abs(pivot) > ALIASED * sizes[j];
            if (identified[j]) {
                positive &= pivot > 0;
                for (int i = j + 1; i < size; i++) {
                    if (rest[i][j] != 0) {
                        Vectors.add(rest[i], -rest[i][j] / pivot, rest[j]);
                    }
                }
            }
        }
        return identified;
    }

    public boolean keeps(int column) {
        return kept[column];
    }

    public int rank() {
        return columns.length;
    }

    public boolean positiveDefinite() {
        return positive;
    }

    /** Synchronized, as EJML's solver works in a scratch array. */
    public synchronized double[] solve(double[] rightSide) {
        double[] solution = new double[kept.length];
        if (lu != null) {
            DMatrixRMaj scaled = new DMatrixRMaj(Vectors.product(Vectors.gather(rightSide, columns), scales));
            DMatrixRMaj solved = new DMatrixRMaj(columns.length, 1);
            lu.solve(scaled, solved);
            Vectors.scatter(Vectors.product(solved.data, scales), columns, solution);
        } else {
            substitute(rightSide, solution);
        }
        return solution;
    }

    /** Forward through Uᵀ D⁻¹, then back through U. */
    private void substitute(double[] rightSide, double[] solution) {
        double[] reduced = rightSide.clone();
        for (int a = 0; a < columns.length; a++) {
            int j = columns[a];
            for (int b = a + 1; b < columns.length; b++) {
                reduced[columns[b]] -= upper[j][columns[b]] / upper[j][j] * reduced[j];
            }
        }
        for (int a = columns.length - 1; a >= 0; a--) {
            int j = columns[a];
            for (int b = a + 1; b < columns.length; b++) {
                reduced[j] -= upper[j][columns[b]] * solution[columns[b]];
            }
            solution[j] = reduced[j] / upper[j][j];
        }
    }

    public double[][] inverse() {
        return IntStream.range(0, kept.length)
                .mapToObj(j -> {
                    Interrupts.poll(j << 6);
                    return solve(Vectors.tabulate(kept.length, i -> i == j ? 1 : 0));
                })
                .toArray(double[][]::new);
    }
}
