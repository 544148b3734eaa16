#include "update/start.h"

#include "update/updates.h"

static void scatter_spins(smc_worker *worker, void *unused) {
    (void)unused;
    smc_update_local(worker, SMC_SAMPLE_UNIFORM);
}

static void align_half(const smc_lattice *lattice) {
    const smc_model *model = &lattice->model;
    const uint32_t side = smc_model_longest_side(model);
    int mu = 0;
    while (model->side[mu] != side) mu++;
    for (uint32_t row = 0; row < lattice->rows; row++) {
        if (mu > 0 && lattice->row[row].coordinate[mu - 1] >= side / 2) continue;
        float *line = smc_lattice_line(lattice, row);
        for (int c = 0; c < model->components; c++, line += lattice->pitch)
            for (uint32_t x = 0; x < (mu ? lattice->width : side / 2); x++)
                line[x] = c == 0 && !model->colours ? 1 : 0;
        smc_lattice_wrap_row(lattice, row);
    }
}

void smc_chain_start(smc_chain *chain, smc_start start) {
    if (start == SMC_START_COLD)
        smc_chain_align(chain);
    else
        smc_chain_work(chain, scatter_spins, NULL);
    if (start == SMC_START_MIXED) align_half(&chain->lattice);
}
