/* Sums of site values over each cluster, and the sum of their squares: the improved estimators.
 * All in integers, so neither the tiling nor the schedule changes a bit. */
#ifndef SMC_CLUSTER_MOMENTS_H
#define SMC_CLUSTER_MOMENTS_H

#include "engine/cluster/forest.h"

/* Fills value[mode][site] for a word. */
typedef void smc_moment_source(void *context, uint32_t word, int32_t value[][SMC_WORD]);

/* Adds the tile's share to squares[mode], after the tile is resolved with sizes, in a forest with
 * all_nodes. `scratch` has room for forest->modes numbers for each node of the tile. */
void smc_moments_add_tile(const smc_forest *forest, smc_tile tile, const uint32_t *head,
                          smc_moment_source *source, void *context, int64_t *scratch,
                          smc_int128 *squares);

#endif
