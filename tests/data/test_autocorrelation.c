/* Against the AR(1) process x' = a x + noise, with rho(t) = a^t and tau = (1 + a)/(2 (1 - a)). */
#include "data/statistics/autocorrelation.h"
#include "data/statistics/statistics.h"
#include "helpers/helpers.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>

static double *ar1(gsl_rng *rng, double a, double offset, size_t count) {
    double *values = calloc(count, sizeof *values);
    ck_assert_ptr_nonnull(values);
    double x = gsl_ran_gaussian_ziggurat(rng, 1);
    for (size_t i = 0; i < count; i++) {
        x = a * x + gsl_ran_gaussian_ziggurat(rng, sqrt(1 - a * a));
        values[i] = offset + x;
    }
    return values;
}

static smc_statistics statistics_of(const double *values, size_t count, double factor) {
    smc_statistics found;
    ck_assert(smc_statistics_of((smc_sample){values, &count, 1},
                                (smc_window_rule){.factor = factor}, &found));
    return found;
}

static const struct {
    double a, offset;
} PROCESSES[] = {{0, 0}, {0.5, 0}, {0.9, 0}, {0.9, 1e8}, {0.99, -1e8}, {-0.5, 0}};

/* Over many series: the means of tau and the error, the scatter of tau, and the coverage. */
START_TEST(estimates_match_theory) {
    enum { SERIES = 200 };
    const double a = PROCESSES[_i].a;
    const double tau = (1 + a) / (2 * (1 - a));
    const size_t count = (size_t)(2000 * fmax(tau, 5));
    gsl_rng *rng = test_rng((unsigned long)_i);
    double tau_ratio = 0;
    double error_ratio = 0;
    double tau_scatter = 0;
    double covered = 0;
    for (int i = 0; i < SERIES; i++) {
        double *values = ar1(rng, a, PROCESSES[_i].offset, count);
        const smc_statistics found = statistics_of(values, count, SMC_WINDOW_FACTOR);
        tau_ratio += found.tau / tau / SERIES;
        error_ratio += found.error / sqrt(2 * tau / (double)count) / SERIES;
        tau_scatter += pow((found.tau - tau) / found.tau_error, 2) / SERIES;
        covered += (fabs(found.mean - PROCESSES[_i].offset) < found.error) / (double)SERIES;
        free(values);
    }
    ck_assert_double_eq_tol(tau_ratio, 1, 0.04); /* one series gives tau to 11% */
    ck_assert_double_eq_tol(error_ratio, 1, 0.02);
    ck_assert_double_eq_tol(sqrt(tau_scatter), 0.95, 0.3);
    ck_assert_double_eq_tol(covered, 0.683, TOLERANCE * sqrt(0.683 * 0.317 / SERIES));
    gsl_rng_free(rng);
}
END_TEST

START_TEST(blocked_transform_equals_the_direct_sum) {
    enum { LAGS = 200 };
    const size_t length[] = {1000, 3, 777};
    gsl_rng *rng = test_rng(9);
    double *values = ar1(rng, 0.9, 5, 1780);
    double rho[LAGS];
    ck_assert(smc_autocorrelation((smc_sample){values, length, 3}, LAGS, rho));
    const double mean = smc_mean(values, 1780);
    double variance = 0;
    for (size_t t = 0; t < LAGS; t++) {
        double sum = 0;
        size_t pairs = 0;
        for (size_t r = 0, first = 0; r < 3; first += length[r++])
            for (size_t i = first; i + t < first + length[r]; i++, pairs++)
                sum += (values[i] - mean) * (values[i + t] - mean);
        if (t == 0) variance = sum / (double)pairs;
        ck_assert_double_eq_tol(rho[t], sum / (double)pairs / variance, 1e-12);
    }
    free(values);
    gsl_rng_free(rng);
}
END_TEST

START_TEST(scale_changes_nothing) {
    gsl_rng *rng = test_rng(3);
    double *values = ar1(rng, 0.7, 0, 1000);
    const smc_statistics plain = statistics_of(values, 1000, _i < 2 ? 0 : SMC_WINDOW_FACTOR);
    for (size_t i = 0; i < 1000; i++) values[i] = ldexp(values[i], _i % 2 ? 900 : -900);
    const smc_statistics scaled = statistics_of(values, 1000, _i < 2 ? 0 : SMC_WINDOW_FACTOR);
    ck_assert_double_eq(scaled.tau, plain.tau);
    ck_assert_double_eq(scaled.error, ldexp(plain.error, _i % 2 ? 900 : -900));
    free(values);
    gsl_rng_free(rng);
}
END_TEST

START_TEST(short_and_constant_series_are_not_overinterpreted) {
    const double values[] = {1, 3, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1};
    ck_assert(isnan(statistics_of(values, 0, _i * SMC_WINDOW_FACTOR).mean));
    ck_assert(statistics_of(values, 1, _i * SMC_WINDOW_FACTOR).mean == 1 &&
              isnan(statistics_of(values, 1, _i * SMC_WINDOW_FACTOR).error));
    ck_assert(statistics_of(values, 2, _i * SMC_WINDOW_FACTOR).error == 1 &&
              isnan(statistics_of(values, 2, _i * SMC_WINDOW_FACTOR).tau));
    const smc_statistics constant = statistics_of(values + 2, 9, _i * SMC_WINDOW_FACTOR);
    ck_assert(constant.constant && constant.mean == 0.1 && constant.error == 0 &&
              isnan(constant.tau));
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, estimates_match_theory, PROCESSES);
    tcase_add_test(tests, blocked_transform_equals_the_direct_sum);
    tcase_add_loop_test(tests, scale_changes_nothing, 0, 4);
    tcase_add_loop_test(tests, short_and_constant_series_are_not_overinterpreted, 0, 2);
}
