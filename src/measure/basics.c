/* The columns of every run: the two lowest modes and the links, from the chain's sums. */
#include "measure/measure.h"

static void sum_tile(smc_worker *worker, smc_tile tile, void *unused) {
    (void)unused;
    const smc_tile done = worker->interiors_summed
                              ? smc_tile_interior(&worker->chain->lattice, tile)
                              : (smc_tile){tile.begin, tile.begin, 0};
    smc_worker_sum(worker, (smc_tile){tile.begin, done.begin, 0});
    smc_worker_sum(worker, (smc_tile){done.end, tile.end, 0});
}

static void renew_sums(smc_worker *worker) {
    smc_chain *chain = worker->chain;
    const smc_model *model = &chain->lattice.model;
    if (!worker->interiors_summed) smc_sums_clear(&worker->sums, model);
    smc_worker_each_tile(worker, sum_tile, NULL);
    worker->interiors_summed = false;
    smc_worker_wait(worker);
    worker->sums_current = true;
    if (!smc_worker_leads(worker)) return;
    smc_sums_clear(&chain->sums, model);
    for (int i = 0; i < worker->team; i++)
        smc_sums_add(&chain->sums, &chain->workers[i].sums, 1, model);
}

/* |M|^2 for one mode. */
static double squared_mode(const smc_chain *chain, int mode) {
    const smc_model *model = &chain->lattice.model;
    double channel[SMC_MAX_COLOURS];
    for (int c = 0; c < model->channels; c++)
        channel[c] = smc_wide_to_real(chain->sums.mode[c * chain->modes.count + mode]) /
                     smc_mode_scale(&chain->modes, mode);
    if (model->kind->to_vector) model->kind->to_vector(model, channel);
    double square = 0;
    for (int c = 0; c < model->channels; c++) square += channel[c] * channel[c];
    return square;
}

/* Equations 11 to 17 of the paper. */
static void write_basics(const smc_chain *chain, double *row) {
    const smc_model *model = &chain->lattice.model;
    const double volume = chain->volume;
    double square[SMC_MAX_MODES] = {0};
    for (int m = 0; m < chain->modes.count; m++) square[m] = squared_mode(chain, m);
    row[SMC_CHI] = square[0] / volume;
    row[SMC_CHI_PRIME] = smc_modes_lowest(model, square) / volume;
    for (int k = 0; k < SMC_REACH; k++)
        row[SMC_E1 + k] = (double)chain->sums.link[k] / (volume * model->dim * SMC_SUM_SCALE);
}

static void measure(smc_worker *worker, const smc_meter *meter, double *out) {
    (void)meter;
    if (!worker->sums_current) renew_sums(worker);
    if (smc_worker_leads(worker)) write_basics(worker->chain, out);
}

const smc_instrument smc_basics = {.column = {"chi", "chi_prime", "E1", "E2"}, .measure = measure};
