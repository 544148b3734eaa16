/* Configurations for the caller: in equilibrium, and far enough apart. */
#include "data/observables/results.h"
#include "studies/run/sim.h"
#include "support/base/text.h"

#include <stdlib.h>

enum { FIRST_PILOT = 256, LAST_PILOT = 1 << 22, PILOT_TAUS = 200 };

static const double CORRELATION_LEFT = 0.02;

static void warn(smc_manual_state *manual, const char *text) {
    if (manual->warnings < SMC_SIM_WARNINGS)
        smc_append(manual->warning[manual->warnings++], sizeof *manual->warning, "%s", text);
}

const char *smc_sim_warning(const smc_sim *sim, size_t index) {
    return index < sim->manual.warnings ? sim->manual.warning[index] : NULL;
}

smc_status smc_sim_thermalise(smc_sim *sim, smc_monitor *monitor, void *context, smc_error *error) {
    SMC_TRY(smc_sim_check_manual_use(sim, error));
    if (sim->manual.examined) return SMC_OK;
    SMC_TRY(smc_sim_run_warmup(sim, monitor, context, error));
    smc_results *results = NULL;
    SMC_TRY(smc_sim_results(sim, &results, error));
    for (const smc_warning *w = results->warning; w < results->warning + results->warnings; w++)
        if (w->general && w->kind != SMC_WARN_INCOMPLETE) warn(&sim->manual, w->text);
    smc_results_free(results);
    sim->manual.examined = true;
    return SMC_OK;
}

/* The longest tau among the columns, and whether they are long enough to know it. */
static bool find_slowest(const smc_series *pilot, double *tau, bool *known) {
    double *values = calloc(pilot->rows, sizeof *values);
    bool done = values != NULL;
    *tau = 0.5, *known = true;
    for (size_t column = 0; done && column < pilot->columns; column++) {
        smc_statistics found;
        smc_series_get_column(pilot, column, 0, pilot->rows, values);
        done = smc_statistics_of((smc_sample){values, &pilot->rows, 1}, (smc_window_rule){0, 0},
                                 &found);
        if (!done || isnan(found.tau)) continue;
        *tau = fmax(*tau, fmax(found.tau + found.tau_error, found.memory));
        *known &= smc_statistics_covers(&found, PILOT_TAUS);
    }
    free(values);
    return done;
}

static smc_status run_pilot(smc_sim *sim, smc_series *pilot, smc_reporter *reporter,
                            smc_error *error) {
    double tau = 0;
    bool known = false;
    for (size_t rows = FIRST_PILOT; !known && rows <= LAST_PILOT; rows *= 2) {
        if (!smc_series_reserve(pilot, rows)) return SMC_NO_MEMORY(error);
        SMC_TRY(smc_sim_step_unrecorded(sim, pilot->rows, rows, pilot, reporter, 1, error));
        pilot->rows = rows;
        if (!find_slowest(pilot, &tau, &known)) return SMC_NO_MEMORY(error);
    }
    if (!known)
        warn(&sim->manual,
             "the update is too slow for its tau to be measured, so the samples may be correlated");
    /* A single mode with this tau keeps (2 tau - 1)/(2 tau + 1) of its correlation at each step. */
    sim->manual.spacing =
        (uint64_t)fmax(1, ceil(log(CORRELATION_LEFT) / log((2 * tau - 1) / (2 * tau + 1))));
    return SMC_OK;
}

smc_status smc_sim_spacing(smc_sim *sim, uint64_t *steps, smc_monitor *monitor, void *context,
                           smc_error *error) {
    smc_status status = smc_sim_thermalise(sim, monitor, context, error);
    if (status == SMC_OK && !sim->manual.spacing) {
        smc_sim_note_state(sim);
        smc_reporter reporter = smc_reporter_begin(monitor, context, 1, 0);
        smc_series pilot = {0};
        status = smc_series_add_layout(&pilot, smc_layout_of_basics(sim->measurer->layout))
                     ? run_pilot(sim, &pilot, &reporter, error)
                     : SMC_NO_MEMORY(error);
        smc_series_release(&pilot);
        for (size_t k = 0; k < sim->count; k++)
            sim->chains[k]->cluster_totals = sim->record[k].cursor.cluster_totals;
    }
    *steps = sim->manual.spacing;
    return status;
}

smc_status smc_sim_sample(smc_sim *sim, size_t count, uint64_t every, float *batch,
                          smc_monitor *monitor, void *context, smc_error *error) {
    SMC_TRY(every ? smc_sim_thermalise(sim, monitor, context, error)
                  : smc_sim_spacing(sim, &every, monitor, context, error));
    if (count > INT64_MAX / every)
        return SMC_REFUSE(error, "that is more steps than can be counted");
    const size_t chains = sim->count;
    smc_reporter reporter = smc_reporter_begin(monitor, context, 0, count);
    reporter.units_per_round = chains;
    for (size_t i = 0; i < count; i++) {
        if (i % chains == 0)
            SMC_TRY(smc_sim_step_unrecorded(sim, i / chains * every, (i / chains + 1) * every, NULL,
                                            &reporter, every, error));
        batch += smc_sim_chain_spins(sim, i % chains, batch, SIZE_MAX);
    }
    return SMC_OK;
}
