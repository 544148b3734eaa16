/* A power or a logarithm, from synthetic data at one xi/L. */
#include "helpers/helpers.h"

#include <gsl/gsl_randist.h>
#include <string.h>

enum { SIZES = 7, TRIALS = 400 };

typedef double law(double size);

static double power(double size) {
    return 7 * pow(size, 0.3);
}

static double logarithm(double size) {
    return -2 + 6.5 * log(size);
}

static double constant(double size) {
    return 1.1 + 0 * size;
}

static double diffusive(double size) {
    return 0.01 * size * size;
}

static double kinked(double size) {
    return fmin(size, 64);
}

/* xi/L misses 0.33 by up to `mismatch`, and tau follows that as xi^2. */
static void synthesise(gsl_rng *rng, law *tau_of, double noise, double mismatch,
                       smc_scaling_point points[SIZES]) {
    for (int i = 0; i < SIZES; i++) {
        const double size = 16 << i;
        const double off = 1 + gsl_ran_flat(rng, -mismatch, mismatch);
        const double tau = tau_of(size) * off * off * exp(gsl_ran_gaussian(rng, noise));
        points[i] = (smc_scaling_point){size, 0.33 * size * off, 0, tau, noise * tau};
    }
}

static smc_tau_growth growth_of(const smc_scaling_point *points, size_t count, size_t skipped) {
    smc_tau_growth growth;
    smc_error error;
    ck_assert_msg(smc_tau_growth_of(points, count, skipped, &growth, &error) == SMC_OK, "%s",
                  error.message);
    return growth;
}

START_TEST(each_law_is_recovered_within_its_errors) {
    gsl_rng *rng = test_rng(1);
    double pull = 0;
    double pull_squared = 0;
    double chi_squared = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        smc_scaling_point points[SIZES];
        synthesise(rng, _i ? logarithm : power, 0.02, 0, points);
        const smc_tau_growth growth = growth_of(points, SIZES, 0);
        const smc_growth_law fit = _i ? growth.logarithm : growth.power;
        const double off = (fit.b - (_i ? 6.5 : 0.3)) / fit.b_error;
        pull += off / TRIALS;
        pull_squared += off * off / TRIALS;
        chi_squared += fit.chi_squared / TRIALS;
        ck_assert_double_eq_tol(fit.a, _i ? -2 : 7, 3);
    }
    ck_assert_double_lt(fabs(pull), TOLERANCE / sqrt(TRIALS));
    ck_assert_double_eq_tol(pull_squared, 1, TOLERANCE * sqrt(2.0 / TRIALS));
    ck_assert_double_eq_tol(chi_squared, SIZES - 2, TOLERANCE * sqrt(2.0 * (SIZES - 2) / TRIALS));
    gsl_rng_free(rng);
}
END_TEST

static const struct {
    law *tau_of;
    double noise, mismatch;
    smc_growth_verdict usual;
} CASES[] = {{power, 0.01, 0, SMC_GROWTH_POWER},
             {logarithm, 0.01, 0, SMC_GROWTH_LOGARITHM},
             {diffusive, 0.05, 0, SMC_GROWTH_POWER},
             {power, 0.2, 0, SMC_GROWTH_UNDECIDED},
             {logarithm, 0.15, 0, SMC_GROWTH_UNDECIDED},
             {constant, 0.02, 0, SMC_GROWTH_NONE},
             {kinked, 0.02, 0, SMC_GROWTH_NEITHER},
             /* Here the mismatch moves tau by ten times its error. */
             {power, 0.002, 0.015, SMC_GROWTH_POWER},
             {logarithm, 0.002, 0.015, SMC_GROWTH_LOGARITHM}};

START_TEST(the_verdict_is_mostly_the_usual_one_and_hardly_ever_the_wrong_law) {
    gsl_rng *rng = test_rng(2);
    int verdicts[SMC_GROWTH_NEITHER + 1] = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        smc_scaling_point points[SIZES];
        synthesise(rng, CASES[_i].tau_of, CASES[_i].noise, CASES[_i].mismatch, points);
        verdicts[growth_of(points, SIZES, 0).verdict]++;
    }
    ck_assert_int_ge(verdicts[CASES[_i].usual], 0.8 * TRIALS);
    ck_assert_int_le(
        verdicts[CASES[_i].tau_of == logarithm ? SMC_GROWTH_POWER : SMC_GROWTH_LOGARITHM], 3);
    gsl_rng_free(rng);
}
END_TEST

/* Every size has a point at xi/L = 0.33, and all but the largest also at 0.2, with another law. */
START_TEST(the_ratio_that_most_sizes_share_is_taken) {
    smc_scaling_point points[2 * SIZES];
    for (int i = 0; i < SIZES; i++) {
        const double size = 1024 >> i;
        points[2 * i] = (smc_scaling_point){size, i ? 0.2 * size : NAN, 0, power(size), 0.1};
        points[2 * i + 1] = (smc_scaling_point){size, 0.33 * size, 0, logarithm(size), 0.1};
    }
    const smc_tau_growth growth = growth_of(points, 2 * SIZES, 2);
    ck_assert_double_eq_tol(growth.xi_over_size, 0.33, 1e-12);
    ck_assert(growth.smallest_size == 64 && growth.largest_size == 1024 && growth.sizes == 5);
    ck_assert_double_eq_tol(growth.logarithm.a, -2, 1e-7);
    ck_assert_double_eq_tol(growth.logarithm.b, 6.5, 1e-7);
    smc_error error;
    ck_assert_int_eq(smc_tau_growth_of(points, 2 * SIZES, 5, &(smc_tau_growth){0}, &error),
                     SMC_INVALID);
    ck_assert_ptr_nonnull(strstr(error.message, "fewer than three"));
    for (size_t count = 0; count <= 6; count += 6) {
        ck_assert_int_eq(smc_tau_growth_of(points, count, 0, &(smc_tau_growth){0}, &error),
                         SMC_INVALID);
        ck_assert_ptr_nonnull(strstr(error.message, "four sizes"));
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_law_is_recovered_within_its_errors, 0, 2);
    ADD_LOOP(tests, the_verdict_is_mostly_the_usual_one_and_hardly_ever_the_wrong_law, CASES);
    tcase_add_test(tests, the_ratio_that_most_sizes_share_is_taken);
}
