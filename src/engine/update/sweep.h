/* What the whole-lattice cluster updates share. */
#ifndef SMC_UPDATE_SWEEP_H
#define SMC_UPDATE_SWEEP_H

#include "engine/update/updates.h"

typedef struct {
    smc_chain *chain;
    smc_rule *rule;    /* the worker's own */
    smc_forest forest; /* the chain's, set up for this update */
} smc_sweep;

/* Sets up the rule and its random axis or pairing. `seed` is the first spin of a single cluster. */
smc_sweep smc_sweep_begin(smc_worker *worker, const smc_cluster_options *options, uint32_t moves,
                          const float *seed);

/* Draws all bonds and coins, and labels the clusters. Three stages. */
void smc_sweep_label(smc_worker *worker, smc_sweep *sweep);

/* Before the flips: says that a measurement follows at once, so that smc_sweep_flip_tile should sum
 * what it can while the spins are in cache. */
void smc_sweep_prepare_sums(smc_worker *worker);

/* Resolves a tile and moves its marked sites. Returns what the kernel `resolve` does. */
uint64_t smc_sweep_flip_tile(smc_worker *worker, const smc_sweep *sweep, smc_tile tile,
                             smc_flip_rule rule, bool counting);

static inline void smc_worker_clear_counts(smc_worker *worker) {
    worker->cluster_sites = 0;
    for (int m = 0; m < SMC_MAX_MODES; m++) worker->cluster_moment[m] = 0;
}

/* Adds what the first `workers` have counted to the cluster totals. They hold the size and moments
 * of a `single` cluster, or else the squares of those, summed over all clusters. Returns the sum of
 * their cluster_sites. */
uint64_t smc_sweep_add_totals(smc_chain *chain, int workers, bool single, bool sizes, bool moments);

#endif
