#include "engine/cluster/largest.h"

#include "engine/cluster/forest.h"

/* These follow from measurements of tau. The search ends well once the seeds so far would have hit
 * the largest cluster so often on average. It fails if all clusters found cover so many times as
 * much as that one, or if so many seeds have found only tiny ones. */
static const double ENOUGH_HITS = 0.75;
static const double MAX_COVERED = 2.5;
enum { MAX_TINY_CLUSTERS = 16 };

smc_largest smc_find_largest(uint32_t sites, smc_cluster_sizer *size_of, void *context) {
    smc_largest found = {SMC_NO_SEED, size_of(context, 0)};
    double largest = 0;
    double covered = 0;
    for (int seed = 0; seed < SMC_MAX_SEEDS; seed++) {
        const uint32_t size = seed ? size_of(context, seed) : found.first_size;
        if (size == SMC_BONDED_TO_GHOST) break;
        if (size > SMC_ISOLATED_RUN) {
            if (size > largest) largest = size, found.seed = seed;
            covered += size;
        }
        if (covered > MAX_COVERED * largest || (largest == 0 && seed + 1 == MAX_TINY_CLUSTERS))
            break;
        if (largest * (seed + 1) >= ENOUGH_HITS * sites || largest >= sites - covered) return found;
    }
    return (smc_largest){SMC_NO_SEED, found.first_size};
}
