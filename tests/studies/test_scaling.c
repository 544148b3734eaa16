/* Exponents from synthetic data, tau = xi^z phi(xi/L) with noise. */
#include "helpers/helpers.h"

#include <gsl/gsl_randist.h>
#include <string.h>

enum { SIZES = 4, EACH = 8, POINTS = SIZES * EACH, TRIALS = 300 };

static void synthesise(gsl_rng *rng, double z, smc_scaling_point points[POINTS]) {
    for (int i = 0; i < POINTS; i++) {
        const double size = 32 << i / EACH;
        const double x = 0.08 * pow(6, (i % EACH + gsl_rng_uniform(rng)) / EACH);
        const double tau = pow(x * size, z) * (1 + 0.02 / x) / (1 + 3 * x * x);
        points[i] =
            (smc_scaling_point){size, x * size * (1 + gsl_ran_gaussian(rng, 0.01)), 0.01 * x * size,
                                tau * (1 + gsl_ran_gaussian(rng, 0.05)), 0};
        points[i].tau_error = 0.05 * points[i].tau;
    }
}

static const double EXPONENTS[] = {0, 0.3, 2};

START_TEST(known_exponents_are_recovered_within_their_errors) {
    gsl_rng *rng = test_rng((unsigned long)_i);
    double pull[2] = {0};
    double pull_squared[2] = {0};
    int rejected = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        smc_scaling_point points[POINTS];
        smc_exponent found[2];
        synthesise(rng, EXPONENTS[_i], points);
        ck_assert_int_eq(smc_exponent_of_pair(points, POINTS, 32, 128, &found[0], NULL), SMC_OK);
        ck_assert_int_eq(smc_exponent_of_all(points, POINTS, &found[1], NULL), SMC_OK);
        for (int k = 0; k < 2; k++) {
            pull[k] += (found[k].z - EXPONENTS[_i]) / found[k].error / TRIALS;
            pull_squared[k] += pow((found[k].z - EXPONENTS[_i]) / found[k].error, 2) / TRIALS;
        }
        rejected += found[1].p_value < 0.01;
    }
    for (int k = 0; k < 2; k++) {
        ck_assert_double_lt(fabs(pull[k]), TOLERANCE / sqrt(TRIALS));
        ck_assert_double_eq_tol(pull_squared[k], 1, TOLERANCE * sqrt(2.0 / TRIALS));
    }
    ck_assert_int_le(rejected, 12);
    gsl_rng_free(rng);
}
END_TEST

START_TEST(points_off_the_curve_give_a_poor_fit) {
    gsl_rng *rng = test_rng(5);
    smc_scaling_point points[POINTS];
    smc_exponent found;
    synthesise(rng, 0.3, points);
    for (int i = EACH; i < 2 * EACH; i++) points[i].tau *= 1.3;
    ck_assert_int_eq(smc_exponent_of_all(points, POINTS, &found, NULL), SMC_OK);
    ck_assert_double_lt(found.p_value, 1e-4);
    gsl_rng_free(rng);
}
END_TEST

START_TEST(one_matched_point_for_each_size_is_enough) {
    const smc_scaling_point points[] = {{32, 10, 0.1, 4, 0.04},
                                        {64, 20, 0.2, 8, 0.08},
                                        {128, 40, 0.4, 16, 0.16},
                                        {256, NAN, NAN, 1, 1}};
    smc_exponent found;
    ck_assert_int_eq(smc_exponent_of_pair(points, 4, 32, 64, &found, NULL), SMC_OK);
    ck_assert_double_eq_tol(found.z, 1, 1e-12);
    ck_assert_double_eq_tol(found.error, 0.01 * M_SQRT2 / M_LN2, 1e-12);
    ck_assert_int_eq(smc_exponent_of_all(points, 4, &found, NULL), SMC_OK);
    ck_assert_double_eq_tol(found.z, 1, 1e-12);
}
END_TEST

/* tau = xi^2 exactly, but xi/L creeps up with L. */
START_TEST(a_mismatch_in_xi_shows_in_the_error) {
    const smc_scaling_point points[] = {{32, 10, 1e-4, 100, 1e-3},
                                        {64, 20.8, 1e-4, 432.64, 1e-3},
                                        {128, 43.2, 1e-4, 1866.24, 1e-3}};
    smc_exponent found[2];
    ck_assert_int_eq(smc_exponent_of_pair(points, 3, 32, 64, &found[0], NULL), SMC_OK);
    ck_assert_int_eq(smc_exponent_of_all(points, 3, &found[1], NULL), SMC_OK);
    for (int k = 0; k < 2; k++) ck_assert_double_eq_tol(found[k].z, 2, 1.1 * found[k].error);
}
END_TEST

/* The last digits of xi/L follow the zigzag of tau, as they can by chance. */
START_TEST(noise_in_matched_points_is_not_taken_for_a_slope) {
    smc_scaling_point points[5];
    for (int i = 0; i < 5; i++) {
        const double size = 32 << i;
        const double zigzag = i % 2 ? 0.03 : -0.03;
        const double tau = pow(size, 0.3) * exp(zigzag);
        points[i] = (smc_scaling_point){size, size * 0.3 * exp(0.1 * zigzag - 0.005 * i), 0, tau,
                                        0.02 * tau};
    }
    smc_exponent found;
    ck_assert_int_eq(smc_exponent_of_all(points, 5, &found, NULL), SMC_OK);
    ck_assert_double_eq_tol(found.z, 0.3, 1e-9);
    ck_assert_double_lt(found.error, 0.03);
}
END_TEST

/* Larger lattices reach only smaller xi/L, but the data show that this does not matter. */
START_TEST(a_flat_curve_bounds_its_own_slope) {
    smc_scaling_point points[POINTS];
    for (int i = 0; i < POINTS; i++) {
        const int doublings = i / EACH;
        const double size = 32 << doublings;
        points[i] =
            (smc_scaling_point){size, 0.05 * size * pow(1.3, i % EACH - doublings), 0, 2, 0.04};
    }
    smc_exponent found;
    ck_assert_int_eq(smc_exponent_of_all(points, POINTS, &found, NULL), SMC_OK);
    ck_assert_double_eq_tol(found.z, 0, 1e-9);
    ck_assert_double_lt(found.error, 0.01);
}
END_TEST

START_TEST(sizes_without_overlap_give_a_message) {
    const smc_scaling_point points[] = {{32, 10, 0.1, 4, 0.1},
                                        {32, 14, 0.1, 5, 0.1},
                                        {256, 10, 0.1, 9, 0.1},
                                        {256, 20, 0.1, 8, 0.1}};
    smc_exponent found;
    smc_error error;
    ck_assert_int_eq(smc_exponent_of_pair(points, 4, 32, 256, &found, &error), SMC_INVALID);
    ck_assert_str_eq(error.message, "L = 32 and 256 do not overlap in xi/L");
    ck_assert_int_eq(smc_exponent_of_all(points, 4, &found, &error), SMC_INVALID);
    ck_assert_ptr_nonnull(strstr(error.message, "overlap"));
}
END_TEST

/* m / Lambda = 80.09 for the standard O(3) action (Hasenfratz, Maggiore and Niedermayer). */
START_TEST(bethe_prediction_has_the_known_constants) {
    const double lambda = 2 * M_PI * 1.8 * exp(-2 * M_PI * 1.8);
    ck_assert_double_eq_tol(1 / (smc_bethe_xi(3, "standard", 1.8) * lambda), 80.09, 0.005);
    ck_assert_double_eq_tol(smc_bethe_xi(3, "symanzik", 1.8) / smc_bethe_xi(3, "standard", 1.8),
                            2.219, 0.0005);
    ck_assert(isnan(smc_bethe_xi(2, "standard", 1)) && isnan(smc_bethe_xi(3, NULL, 1)));
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, known_exponents_are_recovered_within_their_errors, EXPONENTS);
    tcase_add_test(tests, points_off_the_curve_give_a_poor_fit);
    tcase_add_test(tests, one_matched_point_for_each_size_is_enough);
    tcase_add_test(tests, a_mismatch_in_xi_shows_in_the_error);
    tcase_add_test(tests, noise_in_matched_points_is_not_taken_for_a_slope);
    tcase_add_test(tests, a_flat_curve_bounds_its_own_slope);
    tcase_add_test(tests, sizes_without_overlap_give_a_message);
    tcase_add_test(tests, bethe_prediction_has_the_known_constants);
}
