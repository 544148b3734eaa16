/* Analysing arrays and live simulations. */
#include "helpers/helpers.h"

#include <sigmamc/analysis.h>
#include <string.h>

static smc_results *results_from(const smc_analysis *analysis) {
    smc_results *results = NULL;
    ck_assert_int_eq(smc_analysis_results(analysis, &results, NULL), SMC_OK);
    return results;
}

static void assert_steps(smc_step_range range, uint64_t first, uint64_t stride, uint64_t count) {
    ck_assert_uint_eq(range.first, first);
    ck_assert_uint_eq(range.stride, stride);
    ck_assert_uint_eq(range.count, count);
}

START_TEST(arrays_are_pooled_as_replicas) {
    static const char *const NAMES[] = {"a", "b"};
    static const double FIRST[] = {9, 9, 1, 10, 2, 20};
    static const double SECOND[] = {9, 8, 6, 60};
    smc_analysis *analysis = smc_analysis_create();
    ck_assert_int_eq(smc_analysis_set(analysis, "discard", "1", NULL), SMC_OK);
    ck_assert_int_eq(smc_analysis_add_array(analysis, "x", NAMES, 2, FIRST, 3, NULL), SMC_OK);
    ck_assert_int_eq(smc_analysis_add_array(analysis, "y", NAMES, 2, SECOND, 2, NULL), SMC_OK);
    ck_assert_int_eq(smc_analysis_add_array(analysis, "z", NAMES, 2, FIRST, 3, NULL), SMC_INVALID);
    smc_results *results = results_from(analysis);
    ck_assert_double_eq_tol(estimate_of(results, "a").mean, 3, 1e-12);
    ck_assert_double_eq_tol(estimate_of(results, "b").mean, 30, 1e-12);
    assert_steps(smc_analysis_steps(analysis, 0), 2, 1, 2);
    assert_steps(smc_analysis_steps(analysis, 1), 2, 1, 1);
    assert_steps(smc_analysis_steps(analysis, 2), 0, 0, 0);
    smc_results_free(results);
    smc_analysis_free(analysis);
}
END_TEST

static const struct {
    const char *names[2], *message;
    double last;
    size_t rows;
} BAD_ARRAYS[] = {{{"a", "b"}, "x: 'b' is NaN or infinite at index 1", NAN, 2},
                  {{"a", ""}, "'column2' is NaN or infinite", INFINITY, 2},
                  {{"a", "a"}, "two columns", 4, 2},
                  {{"a", "b"}, "no numbers", 4, 0}};

START_TEST(a_bad_array_adds_nothing) {
    const double values[] = {1, 2, 3, BAD_ARRAYS[_i].last};
    smc_analysis *analysis = smc_analysis_create();
    smc_error error;
    ck_assert_int_eq(smc_analysis_add_array(analysis, "x", BAD_ARRAYS[_i].names, 2, values,
                                            BAD_ARRAYS[_i].rows, &error),
                     SMC_INVALID);
    ck_assert_ptr_nonnull(strstr(error.message, BAD_ARRAYS[_i].message));
    ck_assert_uint_eq(smc_analysis_steps(analysis, 0).stride, 0);
    smc_analysis_free(analysis);
}
END_TEST

START_TEST(the_copy_of_a_simulation_outlives_it) {
    smc_sim *sim = sim_of("size=8 beta=1.1 steps=600 measure-every=3 measure=correlation");
    smc_analysis *analysis = smc_analysis_create();
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_analysis_add_sim(analysis, sim, NULL), SMC_OK);
    ck_assert_int_eq(smc_analysis_add_sim(analysis, sim, NULL), SMC_INVALID);
    smc_results *own = finish(sim);
    smc_results *copied = results_from(analysis);
    char *texts[] = {smc_results_json(own), smc_results_json(copied),
                     smc_analysis_ensemble(analysis)};
    ck_assert_str_eq(texts[0], texts[1]);
    ck_assert_ptr_nonnull(strstr(texts[2], "beta=1.1"));
    assert_steps(smc_analysis_steps(analysis, 0), 3, 3, 200);
    ck_assert_int_eq(smc_analysis_export(analysis, "spins", stdout, NULL), SMC_INVALID);
    for (size_t i = 0; i < SMC_COUNT(texts); i++) free(texts[i]);
    smc_results_free(own);
    smc_results_free(copied);
    smc_analysis_free(analysis);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, arrays_are_pooled_as_replicas);
    ADD_LOOP(tests, a_bad_array_adds_nothing, BAD_ARRAYS);
    tcase_add_test(tests, the_copy_of_a_simulation_outlives_it);
}
