package org.pgimpute.statistic;

import static org.pgimpute.testing.Checks.assertClose;

import java.util.function.UnaryOperator;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgimpute.method.Columns;
import org.pgimpute.method.Plain;
import org.pgimpute.method.Recipe;
import org.pgimpute.testing.OracleDesign;

/** The replicates that take one Newton step, against that step on the stacked equations with a numerical Jacobian. */
class NewtonStepsTest {
    private final Columns survey = Columns.random(12, 200).binary();
    private final double[] y = survey.y();
    private final double[][] x = {survey.x(0), survey.x(1)};

    /** θ is the model's three coefficients, the domain's mean, and its variance. */
    private UnaryOperator<double[]> equations(boolean logistic, double[] w) {
        return theta -> {
            double[] m = Plain.each(
                    y.length,
                    i -> logistic ? Plain.chance(theta, i, x) : theta[0] + theta[1] * x[0][i] + theta[2] * x[1][i]);
            double[] deviations = Plain.each(y.length, i -> (Double.isNaN(y[i]) ? m[i] : y[i]) - theta[3]);
            return Plain.each(
                    5,
                    j -> j < 3
                            ? Plain.sum(Plain.ofRespondents(w, y), i -> (y[i] - m[i]) * (j == 0 ? 1 : x[j - 1][i]))
                            : Plain.sum(
                                    survey.inDomain(w),
                                    i -> j == 3 ? deviations[i] : deviations[i] * deviations[i] - theta[4]));
        };
    }

    @ParameterizedTest
    @CsvSource({
        "regression, mean, one_step", "regression, variance, one_step", "logistic, mean, one_step",
        "logistic, variance, one_step", "regression, variance, fixed_jacobian", "logistic, mean, fixed_jacobian"
    })
    void equalsTheStepOfTheStackedEquations(String method, String statistic, String refit) {
        boolean logistic = method.equals("logistic");
        UnaryOperator<double[]> full = equations(logistic, survey.weights());
        double[] theta = new double[5];
        for (int step = 0; step < 10; step++) {
            theta = Plain.newtonStep(theta, full, full);
        }
        double[] solution = theta;
        double expected = new OracleDesign(survey.rows())
                .replicated(
                        w -> Plain.newtonStep(
                                solution,
                                equations(logistic, w),
                                refit.equals("one_step") ? equations(logistic, w) : full)[
                                statistic.equals("mean") ? 3 : 4],
                        1.0 / 6);
        assertClose(
                Question.of(statistic, "y")
                        .under("brr")
                        .with("{'refit': '" + refit + "'}")
                        .ask(survey.replicated(), survey.domain(), survey.fill(Recipe.of(method)))
                        .standardError(),
                expected,
                1e-6);
    }
}
