/* What the cluster updates share: the bonds along one axis, and the stages that work on them. */
#ifndef SMC_UPDATE_SWEEP_H
#define SMC_UPDATE_SWEEP_H

#include "engine/update/updates.h"

typedef struct {
    smc_chain *chain;
    smc_rule *rule;    /* the worker's own */
    smc_forest forest; /* the chain's, with the bonds and moves of this sweep */
    uint64_t address;  /* of its random numbers, in place of the update count */
} smc_sweep;

/* Sets up the rule and its random axis or pairing, for sweep `index` of `count` that are made
 * together and end with options->axis. `seed` is the first spin of a single cluster, or NULL. */
void smc_sweep_begin(smc_sweep *sweep, smc_worker *worker, const smc_cluster_options *options,
                     int index, int count, const float *seed);

static inline smc_stream smc_sweep_stream(const smc_sweep *sweep, smc_purpose purpose) {
    return smc_stream_for(sweep->chain->seed, sweep->address, purpose);
}

/* Draws all bonds of some sweeps, in one stage. */
void smc_sweep_draw_bonds(smc_worker *worker, smc_sweep *sweep, int count);

/* Whether so many floods, each on one thread, end sooner than the team's labelling. */
bool smc_sweep_prefers_floods(const smc_worker *worker, int count);

/* Labels the clusters and draws their coins, in two stages. */
void smc_sweep_label(smc_worker *worker, smc_sweep *sweep);

/* Works out the moves of a labelled tile's sites, or of a part. Returns what the kernel `resolve`
 * does. */
uint64_t smc_sweep_resolve(smc_worker *worker, const smc_sweep *sweep, smc_tile tile, smc_tile part,
                           smc_flip_rule rule, bool counting);

/* Makes the moves of some words known, if they are not yet. */
typedef void smc_move_source(smc_worker *worker, smc_tile tile, smc_tile part, void *context);

/* Makes the moves of some sweeps in a tile. `source` may be NULL. After smc_sweep_prepare_sums,
 * it also sums what it can while the spins are in cache. */
void smc_sweep_flip_tile(smc_worker *worker, const smc_sweep *sweep, int count, smc_tile tile,
                         smc_move_source *source, void *context);

/* Before the flips: says that a measurement follows at once. */
void smc_sweep_prepare_sums(smc_worker *worker);

static inline void smc_worker_clear_counts(smc_worker *worker) {
    worker->cluster_sites = 0;
    for (int m = 0; m < SMC_MAX_MODES; m++) worker->cluster_moment[m] = 0;
}

/* Adds what the first `workers` have counted to the cluster totals. They hold the size and moments
 * of a `single` cluster, or else the squares of those, summed over all clusters. Returns the sum of
 * their cluster_sites. */
uint64_t smc_sweep_add_totals(smc_chain *chain, int workers, bool single, bool sizes, bool moments);

#endif
