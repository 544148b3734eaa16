/* The cluster sizes and improved estimators, from the totals of the cluster updates of a step. */
#include "engine/measure/kind.h"

static void measure_size(smc_worker *worker, const smc_measurer *measurer, double *out) {
    (void)measurer;
    if (smc_worker_leads(worker))
        *out = worker->chain->cluster_totals.size / worker->chain->cluster_totals.sizes;
}

/* The ghost of a field joins clusters that lie far apart. */
static bool has_sizes(const smc_model *model) {
    return model->field == 0;
}

const smc_measurement_kind smc_cluster_size = {
    .column = {"cluster_size"}, .needs_clusters = true, .fits = has_sizes, .measure = measure_size};

static void measure_moments(smc_worker *worker, const smc_measurer *measurer, double *out) {
    (void)measurer;
    if (!smc_worker_leads(worker)) return;
    const smc_cluster_totals *totals = &worker->chain->cluster_totals;
    out[0] = totals->chi / totals->estimates;
    out[1] = totals->chi_prime / totals->estimates;
}

static bool has_moments(const smc_model *model) {
    return smc_model_has_axes(model) && model->field == 0 && !smc_model_has_wavevector(model);
}

static unsigned moments_left_out(const smc_model *model) {
    return smc_model_count_axes(model, SMC_PERIODIC) ? 0 : 2;
}

const smc_measurement_kind smc_improved = {
    .request = "improved",
    .column = {"chi_improved", "chi_prime_improved"},
    .left_out = moments_left_out,
    .needs_clusters = true,
    .fits = has_moments,
    .refusal = "improved estimators need an O(N) model and a cluster "
               "update, and neither a field nor a wavevector",
    .measure = measure_moments};
