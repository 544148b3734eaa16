#include "helpers/helpers.h"

#include "data/observables/results.h"

#include <gsl/gsl_randist.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static smc_params *parse_words(const char *format, va_list arguments) {
    char text[1024] = "seed=1 threads=1 ";
    (void)vsnprintf(text + strlen(text), sizeof text - strlen(text), format, arguments);
    smc_params *params = smc_params_create();
    ck_assert_ptr_nonnull(params);
    for (char *rest = text; rest;) {
        char *value = strsep(&rest, " ");
        const char *name = strsep(&value, "=");
        smc_error error;
        ck_assert_msg(!*name || smc_params_set(params, name, value, &error) == SMC_OK, "%s",
                      error.message);
    }
    return params;
}

smc_params *params_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    smc_params *params = parse_words(format, arguments);
    va_end(arguments);
    return params;
}

/* Frees the parameters. */
static smc_sim *create(smc_params *params) {
    smc_sim *sim = NULL;
    smc_error error;
    ck_assert_msg(smc_sim_create(params, &sim, &error) == SMC_OK, "%s", error.message);
    smc_params_free(params);
    return sim;
}

smc_sim *sim_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    smc_params *params = parse_words(format, arguments);
    va_end(arguments);
    return create(params);
}

smc_results *finish(smc_sim *sim) {
    smc_results *results = NULL;
    smc_error error;
    ck_assert_msg(smc_sim_run(sim, NULL, NULL, &error) == SMC_OK, "%s", error.message);
    ck_assert_int_eq(smc_sim_results(sim, &results, &error), SMC_OK);
    smc_sim_free(sim);
    return results;
}

/* The steps of this test's shortened runs, or 0. Each test has a process of its own. */
static double shortened_to;

smc_results *results_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    smc_params *params = parse_words(format, arguments);
    va_end(arguments);
    const char *limit = getenv("SIGMAMC_MAX_STEPS");
    const char *steps = smc_params_get(params, "steps");
    if (limit && steps && strtod(steps, NULL) > strtod(limit, NULL) &&
        !is_named_in("SIGMAMC_FULL_LENGTH", tcase_name())) {
        ck_assert_int_eq(smc_params_set(params, "steps", limit, NULL), SMC_OK);
        shortened_to = strtod(limit, NULL);
    }
    return finish(create(params));
}

smc_estimate estimate_of(const smc_results *results, const char *name) {
    smc_estimate estimate;
    ck_assert_msg(smc_results_get(results, name, &estimate, NULL) == SMC_OK, "no %s", name);
    return estimate;
}

double pull_of(const smc_results *results, const char *name, double expected,
               double expected_error) {
    const smc_estimate estimate = estimate_of(results, name);
    return (estimate.mean - expected) / hypot(estimate.error, expected_error);
}

void assert_agrees(const smc_results *results, const char *name, double expected,
                   double expected_error) {
    const smc_estimate found = estimate_of(results, name);
    const smc_params *params = smc_results_params(results);
    /* The error of a skewed observable is reliable only after about a thousand tau. */
    if (shortened_to && (smc_results_warning(results, 0) || shortened_to < 1000 * found.tau_int)) {
        printf("skipped: some comparisons in %s, whose runs are too short\n", tcase_name());
        return;
    }
    ck_assert_msg(fabs(pull_of(results, name, expected, expected_error)) < TOLERANCE,
                  "%s %s %s: %s = %.8g +- %.2g, expected %.8g +- %.2g",
                  smc_params_get(params, "model"), smc_params_get(params, "size"),
                  smc_params_get(params, "update"), name, found.mean, found.error, expected,
                  expected_error);
}

bool warns(const smc_results *results, const char *words) {
    for (size_t i = 0; smc_results_warning(results, i); i++)
        if (strstr(smc_results_warning(results, i), words)) return true;
    return false;
}

const smc_kernels *kernel_set(size_t index) {
#ifdef __aarch64__
    static const char *const NAMES[] = {"generic", "neon"};
#else
    static const char *const NAMES[] = {"generic", "avx2", "avx512"};
#endif
    const smc_kernels *kernels = NULL;
    if (index >= SMC_COUNT(NAMES)) return NULL;
    if (smc_kernels_select(NAMES[index], &kernels, NULL) == SMC_OK) return kernels;
    for (size_t i = index; i < SMC_COUNT(NAMES); i++)
        printf("skipped: the kernel set %s in every test, because this CPU lacks it\n", NAMES[i]);
    return NULL;
}

gsl_rng *test_rng(unsigned long seed) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, seed + 1);
    return rng;
}

void random_unit_vector(gsl_rng *rng, int n, float *vector) {
    double direction[SMC_MAX_COMPONENTS];
    gsl_ran_dir_nd(rng, (size_t)n, direction);
    for (int c = 0; c < n; c++) vector[c] = (float)direction[c];
}

float *spins_of(const smc_sim *sim) {
    const size_t count = smc_sim_spins(sim, NULL, 0);
    float *spins = calloc(count, sizeof *spins);
    ck_assert_ptr_nonnull(spins);
    smc_sim_spins(sim, spins, count);
    return spins;
}

size_t site_along(const smc_model *model, size_t site, int mu, int steps) {
    size_t stride = 1;
    for (int nu = 0; nu < mu; nu++) stride *= model->side[nu];
    const size_t side = model->side[mu];
    const size_t at = site / stride % side;
    return site + ((size_t)((int)(at + side) + steps) % side - at) * stride;
}
