/* The search for the largest cluster: look at the clusters of some seed sites, one after another,
 * until a larger one is unlikely to have been missed. docs/algorithm.md says why flipping it is
 * exact.
 *
 * The search sees only sizes, so it cannot depend on a sign, nor on how the clusters are found. */
#ifndef SMC_CLUSTER_LARGEST_H
#define SMC_CLUSTER_LARGEST_H

#include "engine/cluster/flood.h"

enum { SMC_MAX_SEEDS = 64, SMC_NO_SEED = -1 };

/* The seeds are spread evenly, by multiples of the golden ratio, from a random first one. */
static inline uint32_t smc_seed_site(uint64_t random, int seed, uint32_t sites) {
    return (uint32_t)((smc_int128)(random + (uint64_t)seed * 0x9e3779b97f4a7c15) * sites >> 64);
}

/* The size of a seed's cluster, or SMC_BONDED_TO_GHOST. It is 0 if an earlier seed had that
 * cluster; for one of at most SMC_ISOLATED_RUN sites the size will do as well. */
typedef uint32_t smc_cluster_sizer(void *context, int seed);

typedef struct {
    int seed;            /* the first in the largest cluster, or SMC_NO_SEED if none dominates */
    uint32_t first_size; /* of the first seed's cluster, which is Wolff's */
} smc_largest;

smc_largest smc_find_largest(uint32_t sites, smc_cluster_sizer *size_of, void *context);

#endif
