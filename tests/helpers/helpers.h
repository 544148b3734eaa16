/* What the Check suites share. Each test file defines one suite and is its own program. */
#ifndef SMC_TESTS_SUPPORT_H
#define SMC_TESTS_SUPPORT_H

#include "studies/run/sim.h"

#include <check.h>
#include <gsl/gsl_rng.h>

/* The first columns of a run on a plain lattice. */
enum { SMC_CHI, SMC_CHI_PRIME, SMC_E1, SMC_E2, SMC_BASIC_COLUMNS };

/* Defined by each test file: adds its tests. */
void add_tests(TCase *tests);

/* Check can select only whole cases, so its macros go through the selection by name in runner.c. */
void add_if_selected(TCase *tests, const TTest *test, int first, int end);
#undef tcase_add_test
#undef tcase_add_loop_test
#define tcase_add_test(tests, test) add_if_selected(tests, test, 0, 1)
#define tcase_add_loop_test(tests, test, first, end) add_if_selected(tests, test, first, end)
#define ADD_LOOP(tests, test, array) tcase_add_loop_test(tests, test, 0, (int)SMC_COUNT(array))

/* Whether the name is one of the words in an environment variable. */
bool is_named_in(const char *variable, const char *name);

/* The tolerance of every statistical test, in standard errors. A thousand correct comparisons all
 * pass with a probability of 99.3%. The seeds are fixed, so a test that passes once always passes.
 */
#define TOLERANCE 4.5

/* Parameters from "name=value" words; the seed is 1 and the threads 1 unless they say otherwise. */
smc_params *params_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
smc_sim *sim_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Runs to the end and frees the simulation. */
smc_results *finish(smc_sim *sim);

/* The results of a whole run. The environment variable SIGMAMC_MAX_STEPS limits its length,
 * except in the tests that SIGMAMC_FULL_LENGTH names. */
smc_results *results_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

smc_estimate estimate_of(const smc_results *results, const char *name);

/* By how many combined standard errors an observable is off. */
double pull_of(const smc_results *results, const char *name, double expected,
               double expected_error);
void assert_agrees(const smc_results *results, const char *name, double expected,
                   double expected_error);
bool warns(const smc_results *results, const char *words);

/* The kernel sets that this CPU runs; NULL past the last. */
const smc_kernels *kernel_set(size_t index);

/* A generator that is independent of the library's. */
gsl_rng *test_rng(unsigned long seed);
void random_unit_vector(gsl_rng *rng, int n, float *vector);

/* The spins of a simulation in new memory, and the site `steps` away from `site` along mu. */
float *spins_of(const smc_sim *sim);
size_t site_along(const smc_model *model, size_t site, int mu, int steps);

#endif
