/* One measurement of the present spins, outside the run. */
#include "data/observables/results.h"
#include "studies/run/sim.h"
#include "support/base/error.h"

#include <stdlib.h>

typedef struct {
    smc_measurer measurer;
    double *row;
} measure_job;

static void measure(smc_worker *worker, void *context) {
    const measure_job *job = context;
    smc_measure(worker, &job->measurer, job->row);
}

/* The one row of `record`, with every column that needs no update. */
static bool fill_row(smc_sim *sim, smc_record *record) {
    measure_job job = {*sim->measurer, NULL};
    for (const smc_measurement_kind *const *at = smc_measurement_kinds; *at; at++)
        if ((*at)->needs_clusters) job.measurer.layout.measured &= ~smc_measurement_bit(*at);
    job.measurer.layout.measured |= smc_measurement_bit(&smc_zero_field);
    if (!smc_series_add_layout(&record->series, job.measurer.layout) ||
        !smc_series_reserve(&record->series, 1))
        return false;
    record->series.rows = 1;
    job.row = smc_series_row(&record->series, 0);
    const smc_cluster_totals cluster_totals = sim->chain->cluster_totals;
    smc_chain_work(sim->chain, measure, &job);
    sim->chain->cluster_totals = cluster_totals;
    return true;
}

smc_status smc_sim_measure(smc_sim *sim, smc_results **results, smc_error *error) {
    smc_record record = {.settings = sim->record->settings};
    *results = fill_row(sim, &record) ? smc_results_of_one_row(&record) : NULL;
    smc_record_release(&record);
    return *results ? SMC_OK : SMC_NO_MEMORY(error);
}
