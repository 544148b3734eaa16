/* What the cluster updates of the step have tallied. */
#include "engine/measure/kind.h"

static void measure_size(smc_worker *worker, const smc_measurer *meter, double *out) {
    (void)meter;
    if (smc_worker_leads(worker))
        *out = worker->chain->cluster_totals.size / worker->chain->cluster_totals.sizes;
}

/* The ghost of a field joins clusters that lie far apart. */
static bool has_sizes(const smc_model *model) {
    return model->field == 0;
}

const smc_measurement_kind smc_cluster_size = {
    .column = {"cluster_size"}, .needs_clusters = true, .fits = has_sizes, .measure = measure_size};

static void measure_moments(smc_worker *worker, const smc_measurer *meter, double *out) {
    (void)meter;
    if (!smc_worker_leads(worker)) return;
    const smc_cluster_totals *tally = &worker->chain->cluster_totals;
    out[0] = tally->chi / tally->estimates;
    out[1] = tally->chi_prime / tally->estimates;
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
