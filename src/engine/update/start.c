#include "engine/update/start.h"

#include "engine/update/updates.h"

static void randomise_spins(smc_worker *worker, void *unused) {
    (void)unused;
    smc_update_local(worker, SMC_SAMPLE_UNIFORM);
}

static void align_half(const smc_lattice *lattice) {
    const smc_model *model = &lattice->model;
    const uint32_t side = smc_model_longest_side(model);
    int mu = 0;
    while (model->side[mu] != side) mu++;
    const size_t period = (size_t)lattice->stride[mu] * side;
    for (size_t site = 0; site < lattice->sites; site += period)
        smc_lattice_align(lattice, site, site + (size_t)(side / 2) * lattice->stride[mu]);
}

void smc_chain_start(smc_chain *chain, smc_start start) {
    if (start == SMC_START_COLD)
        smc_chain_align(chain);
    else
        smc_chain_work(chain, randomise_spins, NULL);
    if (start == SMC_START_MIXED) align_half(&chain->lattice);
}
