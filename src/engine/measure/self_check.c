/* Samples of the identity that holds in equilibrium. */
#include "engine/measure/measure.h"

static int64_t identity_over(const smc_chain *chain, smc_tile words) {
    const smc_sampler couplings = smc_sampler_make(&chain->lattice, SMC_SAMPLE_UNIFORM, 0, 0);
    int64_t sum = 0;
    for (smc_span span; smc_tile_take_span(&words, &span);)
        sum += smc_chain_spins(chain)->identity(&couplings, span);
    return sum;
}

static void identity_tile(smc_worker *worker, smc_tile tile, void *unused) {
    (void)unused;
    worker->identity += identity_over(worker->chain, tile);
}

double smc_measure_identity(smc_worker *worker, const smc_measurer *measurer, uint64_t index) {
    const smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    const uint32_t words = SMC_MIN(measurer->check_words, lattice->words);
    worker->identity = 0;
    if (words == lattice->words) {
        smc_worker_each_tile(worker, identity_tile, NULL);
    } else if (smc_worker_leads(worker)) {
        const uint32_t first = (uint32_t)(index % (lattice->words / words)) * words;
        worker->identity = identity_over(chain, (smc_tile){first, first + words, 0});
    }
    smc_worker_wait(worker);
    int64_t sum = 0;
    for (int i = 0; i < worker->team && smc_worker_leads(worker); i++)
        sum += chain->workers[i].identity;
    const double sites = smc_model_volume(&lattice->model) * words / lattice->words;
    return (double)sum * smc_identity_unit(&lattice->model) / sites;
}
