/* Least squares against GSL's formulas for a line, and p-values against closed forms. */
#include "data/statistics/fit.h"
#include "helpers/helpers.h"

#include <gsl/gsl_fit.h>
#include <gsl/gsl_randist.h>

enum { POINTS = 7 };

START_TEST(a_weighted_line_agrees_with_the_closed_form) {
    gsl_rng *rng = test_rng((unsigned long)_i + 1);
    double x[POINTS];
    double y[POINTS];
    double weight[POINTS];
    double matrix[POINTS][3];
    for (int i = 0; i < POINTS; i++) {
        const double error = gsl_ran_flat(rng, 0.1, 1);
        x[i] = gsl_ran_flat(rng, 0, 5);
        y[i] = 2 - 3 * x[i] + gsl_ran_gaussian(rng, error);
        weight[i] = 1 / (error * error);
        matrix[i][0] = 1 / error, matrix[i][1] = x[i] / error, matrix[i][2] = y[i] / error;
    }
    gsl_rng_free(rng);
    double e[6];
    (void)gsl_fit_wlinear(x, 1, weight, 1, y, 1, POINTS, e, e + 1, e + 2, e + 3, e + 4, e + 5);
    const smc_linear_fit fit = smc_least_squares((double *)matrix, POINTS, 2);
    const double found[] = {fit.value[0],         fit.value[1],         fit.covariance[0][0],
                            fit.covariance[0][1], fit.covariance[1][1], fit.chi_squared};
    for (int k = 0; k < 6; k++) ck_assert_double_eq_tol(found[k], e[k], 1e-11);
    ck_assert_double_eq(fit.covariance[1][0], fit.covariance[0][1]);
    ck_assert_double_eq_tol(fit.log_evidence, (log(e[2] * e[4] - e[3] * e[3]) - e[5]) / 2, 1e-11);
    ck_assert(!fit.is_singular);
}
END_TEST

START_TEST(proportional_columns_are_singular) {
    double matrix[] = {1, 3, 5, 2, 6, 1, 3, 9, 4};
    ck_assert(smc_least_squares(matrix, 3, 2).is_singular);
}
END_TEST

START_TEST(p_values_have_their_closed_forms) {
    for (int i = 0; i < 12; i++) {
        const double x = i * i;
        ck_assert_double_eq_tol(smc_p_value(x, 1) / erfc(sqrt(x / 2)), x < 121, 1e-9);
        ck_assert_double_eq_tol(smc_p_value(x, 2) / exp(-x / 2), 1, 1e-9);
    }
}
END_TEST

START_TEST(the_p_value_falls_to_zero_without_aborting) {
    const double freedom = pow(3, _i);
    double last = 1;
    for (int i = 0; i < 3000; i++) {
        const double p = smc_p_value(freedom * pow(1.005, i), freedom);
        ck_assert(p > 0 ? p < last : last < 1e-24);
        last = p;
    }
    ck_assert_double_eq(last, 0);
    ck_assert_double_eq(smc_p_value(NAN, freedom), 0);
    ck_assert_double_eq(smc_p_value(INFINITY, freedom), 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_weighted_line_agrees_with_the_closed_form, 0, 10);
    tcase_add_test(tests, proportional_columns_are_singular);
    tcase_add_test(tests, p_values_have_their_closed_forms);
    tcase_add_loop_test(tests, the_p_value_falls_to_zero_without_aborting, 0, 7);
}
