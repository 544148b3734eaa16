#include "update/sweep.h"

void smc_sweep_choose_axis(smc_worker *worker, smc_rule *rule, int index, int axes) {
    if (rule->colours) {
        const uint64_t pairings = (uint64_t)smc_potts_pairings(rule->colours);
        rule->pairing =
            (int)smc_stream_below(smc_worker_stream(worker, SMC_FOR_PAIRING), 0, pairings);
        return;
    }
    const int n = worker->chain->lattice.model.components;
    const uint64_t tick = worker->tick - (uint64_t)index;
    if (worker->frame_tick != tick || index == 0)
        smc_stream_axes(smc_stream_for(worker->chain->seed, tick, SMC_FOR_DIRECTION), n, axes,
                        worker->frame);
    worker->frame_tick = tick;
    for (int c = 0; c < n; c++) rule->axis[c] = (float)worker->frame[index * n + c];
}

typedef struct {
    const smc_rule *rule;
    smc_forest forest;
} labelling;

/* A word's coins are the first half of the block with its number. */
static void toss_coins(const smc_worker *worker, smc_tile tile) {
    enum { BLOCKS = 128 };
    const smc_chain *chain = worker->chain;
    uint32_t random[BLOCKS][SMC_BLOCK_WORDS];
    for (uint32_t first = tile.begin; first < tile.end; first += BLOCKS) {
        const uint32_t count = SMC_MIN(BLOCKS, tile.end - first);
        chain->kernels->random_blocks(smc_worker_stream(worker, SMC_FOR_COIN), first, count,
                                      random[0]);
        for (uint32_t i = 0; i < count; i++)
            chain->forest.coins[first + i] = (uint64_t)random[i][1] << 32 | random[i][0];
    }
}

static void bond_and_label(smc_worker *worker, smc_tile tile, void *context) {
    const labelling *job = context;
    const smc_chain *chain = worker->chain;
    smc_batch batch;
    for (smc_tile rest = tile; smc_tile_take_batch(&chain->lattice, &rest, &batch);)
        chain->kernels->make_bonds(&chain->lattice, job->rule, &batch, job->forest.links);
    toss_coins(worker, tile);
    chain->kernels->label_tile(&job->forest, tile);
}

static void join_borders(smc_worker *worker, smc_tile tile, void *context) {
    const labelling *job = context;
    worker->chain->kernels->join_borders(&job->forest, tile);
}

void smc_sweep_label(smc_worker *worker, const smc_rule *rule) {
    labelling job = {rule, worker->chain->forest};
    job.forest.cells = rule->kind == SMC_RULE_CELLS;
    smc_worker_each_tile(worker, bond_and_label, &job);
    smc_worker_wait(worker);
    smc_worker_each_tile(worker, join_borders, &job);
    smc_worker_wait(worker);
}

void smc_sweep_flip_tile(const smc_worker *worker, const smc_rule *rule, smc_tile tile) {
    const smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    smc_batch batch;
    while (smc_tile_take_batch(lattice, &tile, &batch)) {
        chain->kernels->flip(lattice, rule, &batch, chain->forest.flips);
        for (uint32_t i = 0; i < batch.count && lattice->model.dim > 1; i++)
            if (batch.span[i].end == lattice->row_segments)
                smc_lattice_wrap_row(lattice, batch.span[i].row);
    }
}

void smc_sweep_tally_moments(smc_chain *chain, const double *squares, double count) {
    const smc_model *model = &chain->lattice.model;
    const double factor = model->components / (count * SMC_SUM_SCALE * SMC_SUM_SCALE);
    chain->tally.chi += factor * squares[0];
    chain->tally.chi_prime += factor * smc_modes_lowest(model, squares);
    chain->tally.estimates++;
}
