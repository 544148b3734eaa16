#include "timing.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}

static void require(bool success, const char *complaint) {
    if (success) return;
    (void)fprintf(stderr, "sigmamc-bench: %s\n", complaint);
    exit(EXIT_FAILURE);
}

static void advance(smc_sim *sim, uint64_t steps) {
    const smc_record *record = sim->record;
    const uint64_t updates =
        steps * smc_recipe_length(&record->settings.recipe, &record->settings.model);
    require(smc_sim_advance(sim, updates, record->cursor.steps + steps) == updates,
            "out of memory");
}

/* Short-distance equilibrium is what sets the speed, and a few steps of `auto` reach it. */
static void warm_up(smc_sim *sim) {
    smc_record *record = sim->record;
    const uint64_t steps = smc_model_volume(&record->settings.model) > 2e6 ? 8 : 60;
    require(smc_sim_advance(sim, UINT32_MAX, steps) > 0, "out of memory");
    record->cursor.therm_state = SMC_THERMALISED;
    record->cursor.trial_steps = 0;
    advance(sim, 2);
}

smc_sim *prepared(const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    smc_error error = {"out of memory"};
    smc_params *params = smc_params_create();
    require(params && smc_params_set(params, "seed", "1", &error) == SMC_OK, error.message);
    for (char *rest = text; rest;) {
        char *value = strsep(&rest, " ");
        const char *name = strsep(&value, "=");
        require(!*name || smc_params_set(params, name, value, &error) == SMC_OK, error.message);
    }
    smc_sim *sim = NULL;
    require(smc_sim_create(params, &sim, &error) == SMC_OK, error.message);
    smc_params_free(params);
    sim->chain->team_size.fixed = true;
    warm_up(sim);
    return sim;
}

double take_turn(smc_sim *sim, double seconds) {
    const double start = smc_seconds();
    uint64_t steps = 0;
    double spent = 0;
    while (spent < seconds) {
        const uint64_t more =
            steps
                ? (uint64_t)fmin(4.0 * (double)steps, (seconds - spent) * (double)steps / spent) + 1
                : 1;
        advance(sim, more);
        steps += more;
        spent = smc_seconds() - start;
    }
    return 1e9 * spent / ((double)steps * smc_model_volume(&sim->record->settings.model));
}
