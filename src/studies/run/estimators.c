/* The choice between the plain and the cluster estimators. It uses the thermalisation alone, so it
 * cannot bias the measurements. docs/cells.md has the gains behind the rule. */
#include "studies/run/sim.h"
#include "support/base/error.h"
#include "support/os/memory.h"

/* chi/chi' is 1 + (2 pi xi/L)^2, so this is L > 6.6 xi. */
static const double MOST_RATIO = 1.9;
/* With hardly a bond, a cluster estimator is a constant with rare events. */
static const double LEAST_CHI = 2;
/* A strip is long compared with xi, but one cluster fills its width. So chi is also compared with
 * the largest cube in the box. */
static const double CUBE_OVER_CHI = 8;

/* Automatic thermalisation has checked the last three quarters since the last start. NaN if
 * there is no such column. */
static double late_mean(const smc_record *run, const char *name) {
    double sum = 0;
    size_t count = 0;
    for (const smc_record *record = run; record < run + run->settings.chains; record++) {
        const smc_series *warmup = &record->warmup;
        const size_t column = smc_series_find(warmup, name);
        const size_t start = record->cursor.trial_steps;
        size_t row = record->settings.automatic_therm ? start + (warmup->rows - start) / 4 : 0;
        for (; row < warmup->rows && column < warmup->columns; row++, count++)
            sum += smc_series_row(warmup, row)[column];
    }
    return sum / (double)count;
}

static bool clusters_pay(const smc_record *run) {
    const smc_model *model = &run->settings.model;
    double shortest = INFINITY;
    for (int mu = 0; mu < model->dim; mu++) shortest = fmin(shortest, model->side[mu]);
    double cube = 1;
    for (int mu = 0; mu < model->dim; mu++) cube *= shortest;
    const double chi = late_mean(run, "chi");
    return chi > LEAST_CHI && chi < cube / CUBE_OVER_CHI &&
           chi < MOST_RATIO * late_mean(run, "chi_prime");
}

bool smc_sim_set_estimators(smc_sim *sim, const smc_settings *settings) {
    bool done = true;
    for (size_t k = 0; done && k < sim->count; k++)
        done = smc_chain_set_estimators(sim->chains[k], smc_settings_need_moments(settings),
                                        smc_settings_cluster_distances(settings));
    return done;
}

/* Staying plain for lack of memory would make the result depend on the machine. */
static smc_status add_estimators(smc_sim *sim, const smc_settings *chosen, smc_error *error) {
    const double bytes =
        (double)sim->count * smc_estimators_bytes(&chosen->model, &sim->chain->tiling,
                                                  smc_settings_cluster_distances(chosen));
    if (bytes <= smc_memory_available() && smc_sim_set_estimators(sim, chosen)) return SMC_OK;
    return SMC_FAIL(error,
                    "the cluster estimators need %.3g GB more memory; a run with an --update "
                    "other than auto does without them",
                    bytes / 1e9);
}

smc_status smc_end_thermalisation(smc_sim *sim, smc_error *error) {
    smc_settings chosen = sim->record->settings;
    if (!(chosen.extras & SMC_EXTRA_UNDECIDED)) return SMC_OK;
    smc_settings_choose_estimators(&chosen, clusters_pay(sim->record));
    if (chosen.layout.measured != sim->record->settings.layout.measured)
        SMC_TRY(add_estimators(sim, &chosen, error));
    for (size_t k = 0; k < sim->count; k++) {
        smc_record *record = &sim->record[k];
        smc_series series = {0};
        const bool made = smc_series_add_layout(&series, chosen.layout);
        smc_series_release(made ? &record->series : &series);
        if (!made) return SMC_NO_MEMORY(error);
        record->series = series;
        record->settings = chosen;
        sim->measurer[k].layout = chosen.layout;
        smc_record_count_rows(record);
    }
    return SMC_OK;
}
