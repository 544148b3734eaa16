#include "engine/update/largest.h"

#include <string.h>

typedef struct {
    const smc_sweep *sweep;
    uint64_t random;
    smc_flood *flood;
    uint32_t root[SMC_MAX_SEEDS]; /* after labelling; SMC_NO_NODE for an isolated run */
} search;

static uint32_t site_of(const search *s, int seed) {
    return smc_seed_site(s->random, seed, s->sweep->chain->lattice.sites);
}

static void begin(search *s, const smc_sweep *sweep) {
    s->sweep = sweep;
    s->random = smc_stream_bits(smc_sweep_stream(sweep, SMC_FOR_SEED_SITE), 0);
}

/* By floods */

static uint32_t flooded_size(void *context, int seed) {
    const search *s = context;
    return s->sweep->chain->kernels->flood(s->flood, site_of(s, seed));
}

void smc_flood_largest(smc_worker *worker, const smc_sweep *sweep, int count) {
    smc_chain *chain = worker->chain;
    for (int k = worker->index; k < count; k += worker->team) {
        search s;
        begin(&s, &sweep[k]);
        s.flood = &worker->flood;
        smc_flood_begin(s.flood, &chain->bricks, &sweep[k].forest.bonds);
        chain->largest[k] = smc_find_largest(chain->lattice.sites, flooded_size, &s);
        if (chain->largest[k].seed == SMC_NO_SEED) continue;
        memset(sweep[k].forest.moves, 0, chain->lattice.words * sizeof(uint64_t));
        chain->kernels->mark_largest(s.flood, sweep[k].forest.moves, NULL);
    }
    smc_worker_wait(worker);
}

/* By labels */

static uint32_t isolated_size(smc_runs runs, uint32_t bit) {
    while (runs.continued >> bit & 1) bit--;
    return 1 + (uint32_t)__builtin_popcountll(smc_bits_reached((uint64_t)1 << bit, runs.continued));
}

/* Publishes the sizes of those seeds' clusters whose roots are in the tile. */
static void count_tile(smc_worker *worker, smc_tile tile, void *context) {
    const search *s = context;
    const uint32_t ghost = smc_forest_ghost(tile);
    (void)smc_sweep_resolve(worker, s->sweep, tile, tile, (smc_flip_rule){.chosen = SMC_NO_NODE},
                            true);
    for (int seed = 0; seed < SMC_MAX_SEEDS; seed++)
        if (s->root[seed] >= ghost &&
            s->root[seed] < smc_forest_end(&s->sweep->forest, tile.end - 1))
            worker->chain->seed_size[seed] = worker->size[s->root[seed] - ghost];
}

static uint32_t labelled_size(void *context, int seed) {
    const search *s = context;
    const smc_forest *forest = &s->sweep->forest;
    const uint32_t root = s->root[seed];
    if (root == SMC_GHOST) return SMC_BONDED_TO_GHOST;
    if (root == SMC_NO_NODE)
        return isolated_size(forest->runs[site_of(s, seed) / SMC_WORD],
                             site_of(s, seed) % SMC_WORD);
    for (int earlier = 0; earlier < seed; earlier++)
        if (s->root[earlier] == root) return 0;
    return forest->shared[root / SMC_WORD] >> root % SMC_WORD & 1
               ? atomic_load_explicit(&forest->shared_size[root], memory_order_relaxed)
               : s->sweep->chain->seed_size[seed];
}

static void choose(void *context) {
    smc_chain *chain = ((search *)context)->sweep->chain;
    chain->largest_labelled = smc_find_largest(chain->lattice.sites, labelled_size, context);
}

smc_largest smc_label_largest(smc_worker *worker, const smc_sweep *sweep, uint32_t *root) {
    search s;
    begin(&s, sweep);
    for (int seed = 0; seed < SMC_MAX_SEEDS; seed++)
        s.root[seed] = smc_forest_root_of_site(&sweep->forest, site_of(&s, seed));
    smc_worker_each_tile(worker, count_tile, &s);
    worker->slept += smc_barrier_wait(&worker->chain->barrier, worker->team, choose, &s);
    const smc_largest found = worker->chain->largest_labelled;
    if (found.seed != SMC_NO_SEED) *root = s.root[found.seed];
    return found;
}
