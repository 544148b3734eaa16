/* Balanced flips: the large clusters are divided into flip groups of about equal size, and only
 * one group flips. So they change their relative signs always, and not half of the time.
 * docs/algorithm.md says why that is exact.
 *
 * Sizes are estimated from a few probe sites, with no pass over the lattice. Nothing here sees a
 * spin, so the choice cannot depend on a sign. */
#ifndef SMC_CLUSTER_BALANCE_H
#define SMC_CLUSTER_BALANCE_H

#include "engine/cluster/forest.h"
#include "support/rng/stream.h"

enum { SMC_MAX_PROBES = 1024, SMC_MAX_BALANCED = 24 };

/* Probe k is at first[mu] + k step[mu] along each direction, in units of 2^-32 of the side. */
typedef struct {
    uint32_t count;
    uint32_t first[SMC_MAX_DIM], step[SMC_MAX_DIM];
    smc_block random; /* decides which group flips */
} smc_probes;

/* Evenly spread, from a random origin. */
smc_probes smc_probes_draw(const smc_model *model, smc_stream stream);

/* Gives each large cluster the move of its flip group, and returns the rule for the others. `root`
 * has the cluster under each probe, or SMC_NO_NODE for an isolated run. */
smc_flip_rule smc_balance_clusters(const smc_probes *probes, const uint32_t *root,
                                   const smc_forest *forest);

#endif
