/* A result without a warning must be right within its error, for any kind of series. */
#include "data/observables/results.h"
#include "helpers/helpers.h"

#include <gsl/gsl_randist.h>
#include <string.h>

/* x(t) = a x(t-1) + b x(t-2) + noise, times `scale`, plus white noise of width `white`. */
typedef struct {
    const char *name;
    double a, b, scale, white;
} process;

static const process WHITE = {"white", 0, 0, 1, 0}, DECAYING = {"AR(1)", 0.8, 0, 1, 0},
                     RINGING = {"ringing", 1.537, -0.9025, 1, 0},
                     TWO_SCALES = {"two scales", 0.98, 0, 0.09, 0.894};

static double true_error(const process *p, size_t count) {
    return hypot(p->scale / (1 - p->a - p->b), p->white) / sqrt((double)count);
}

static smc_record series_of(const process *p, size_t count, gsl_rng *rng) {
    smc_record record = {0};
    ck_assert(smc_series_add_column(&record.series, "x") &&
              smc_series_reserve(&record.series, count));
    record.series.rows = count;
    double last = 0;
    double before = 0;
    for (ptrdiff_t i = -500; i < (ptrdiff_t)count; i++) {
        const double next = p->a * last + p->b * before + gsl_ran_gaussian_ziggurat(rng, 1);
        before = last;
        last = next;
        if (i >= 0)
            record.series.value[i] = p->scale * next + gsl_ran_gaussian_ziggurat(rng, p->white);
    }
    return record;
}

/* Releases the record. */
static smc_results *analysed(smc_record *record) {
    const smc_dataset data = {record, 1, true, &record->series.rows, {0, 0}};
    smc_results *results = NULL;
    ck_assert_int_eq(smc_results_compute(&data, &results, NULL), SMC_OK);
    smc_record_release(record);
    return results;
}

static const process *const PROCESSES[] = {&WHITE, &DECAYING, &RINGING, &TWO_SCALES};

START_TEST(results_without_a_warning_have_unit_pulls) {
    static const size_t LENGTHS[] = {20, 50, 100, 300, 1000, 3000, 10000, 30000};
    gsl_rng *rng = test_rng((unsigned long)_i);
    double quiet = 0;
    double squares = 0;
    double far = 0;
    for (size_t i = 0; i < 300 * SMC_COUNT(LENGTHS); i++) {
        smc_record record = series_of(PROCESSES[_i], LENGTHS[i % SMC_COUNT(LENGTHS)], rng);
        smc_results *results = analysed(&record);
        if (!smc_results_warning(results, 0)) {
            quiet++;
            squares += pow(pull_of(results, "x", 0, 0), 2);
            far += fabs(pull_of(results, "x", 0, 0)) > 3;
        }
        smc_results_free(results);
    }
    printf("%s: %.0f without a warning, r.m.s. pull %.3f, %.0f beyond 3\n", PROCESSES[_i]->name,
           quiet, sqrt(squares / quiet), far);
    ck_assert_double_gt(quiet, 500);
    ck_assert_double_eq_tol(sqrt(squares / quiet), 1, 0.15);
    ck_assert_double_lt(far, 0.01 * quiet + 2 * sqrt(0.01 * quiet));
    gsl_rng_free(rng);
}
END_TEST

static const double DECAYS[] = {0, 0.3, 0.6, 0.9};

START_TEST(a_thousand_tau_are_enough) {
    const process p = {"AR(1)", DECAYS[_i], 0, 1, 0};
    gsl_rng *rng = test_rng((unsigned long)_i);
    int warned = 0;
    for (int i = 0; i < 400; i++) {
        smc_record record = series_of(&p, (size_t)(500 * (1 + p.a) / (1 - p.a)) + 1, rng);
        smc_results *results = analysed(&record);
        warned += smc_results_warning(results, 0) != NULL;
        smc_results_free(results);
    }
    printf("AR(1) with a = %g, 1000 tau long: %d of 400 warned\n", p.a, warned);
    ck_assert_int_le(warned, 20);
    gsl_rng_free(rng);
}
END_TEST

/* The plain window, on the same series, is what the automatic one is there to replace. */
START_TEST(oscillations_and_weak_slow_modes_get_their_error) {
    enum { SERIES = 40 };
    const process *p = _i ? &RINGING : &TWO_SCALES;
    const size_t count = 50000;
    gsl_rng *rng = test_rng(7);
    double ratio[2] = {0};
    for (int i = 0; i < SERIES; i++) {
        smc_record record = series_of(p, count, rng);
        for (int plain = 0; plain < 2; plain++) {
            smc_statistics found;
            ck_assert(smc_statistics_of((smc_sample){record.series.value, &count, 1},
                                        (smc_window_rule){.factor = plain * SMC_WINDOW_FACTOR},
                                        &found));
            ratio[plain] += found.error / true_error(p, count) / SERIES;
        }
        smc_record_release(&record);
    }
    ck_assert_double_eq_tol(ratio[0], 1, 0.06); /* one series gives it to 8% */
    ck_assert_double_lt(ratio[1], 0.85);
    gsl_rng_free(rng);
}
END_TEST

static const struct {
    size_t first, count; /* rows that are spoilt */
    size_t from;         /* a copy of the rows from here; if `value` is 0 */
    double value;
    const char *warning;
} FLAWS[] = {
    {0, 1, 0, 300, "x (row 1): a value lies far"},
    {1234, 1, 0, -40, "x (row 1235): a value lies far"},
    {2000, 3, 0, 1e9, "x (row 2001): a value lies far"},
    {1500, 1500, 0, 0, "x (row 1501 onwards, a copy of row 1): a block of rows repeats"},
    {2000, 300, 1700, 0, "x (row 2001 onwards, a copy of row 1701): a block of rows repeats"}};

START_TEST(flaws_are_named_by_their_row) {
    gsl_rng *rng = test_rng(3);
    smc_record record = series_of(&DECAYING, 3000, rng);
    double *value = record.series.value;
    for (size_t i = 0; i < FLAWS[_i].count; i++)
        value[FLAWS[_i].first + i] = FLAWS[_i].value ? FLAWS[_i].value : value[FLAWS[_i].from + i];
    smc_results *results = analysed(&record);
    ck_assert_msg(warns(results, FLAWS[_i].warning), "no warning '%s'", FLAWS[_i].warning);
    smc_results_free(results);
    gsl_rng_free(rng);
}
END_TEST

/* Two values, a handful, and a long tail, none of which is a flaw. */
START_TEST(sound_series_of_other_shapes_raise_no_alarm) {
    gsl_rng *rng = test_rng((unsigned long)_i);
    for (int i = 0; i < 20; i++) {
        smc_record record = series_of(&DECAYING, 20000, rng);
        for (double *x = record.series.value; x < record.series.value + 20000; x++)
            *x = _i == 0 ? *x > 3 : _i == 1 ? round(*x) : *x * *x;
        smc_results *results = analysed(&record);
        ck_assert_pstr_eq(smc_results_warning(results, 0), NULL);
        smc_results_free(results);
    }
    gsl_rng_free(rng);
}
END_TEST

void add_tests(TCase *tests) {
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): it is an array of pointers */
    ADD_LOOP(tests, results_without_a_warning_have_unit_pulls, PROCESSES);
    ADD_LOOP(tests, a_thousand_tau_are_enough, DECAYS);
    tcase_add_loop_test(tests, oscillations_and_weak_slow_modes_get_their_error, 0, 2);
    ADD_LOOP(tests, flaws_are_named_by_their_row, FLAWS);
    tcase_add_loop_test(tests, sound_series_of_other_shapes_raise_no_alarm, 0, 3);
}
