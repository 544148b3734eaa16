/* The loops of the improved estimators. */
#ifndef SMC_ESTIMATORS_KERNELS_H
#define SMC_ESTIMATORS_KERNELS_H

#include "engine/estimators/estimators.h"
#include "support/simd/kernel.h"

/* Adds the moments of some sites of a word, for the axis r, to moment[mode]. */
typedef void smc_site_moment_kernel(const smc_estimators *estimators, const float *axis,
                                    uint32_t word, uint64_t sites, smc_int128 *moment);

/* Adds a tile's share of the clusters' squared moments to squares[mode], and lists their runs. The
 * tile is resolved with heads. */
typedef void smc_tile_moment_kernel(const smc_estimators *estimators, const float *axis,
                                    const smc_forest *forest, smc_tile tile, const uint32_t *head,
                                    const smc_estimator_scratch *scratch, smc_int128 *squares);

/* Once all tiles are listed: adds sum_s W(s) W(s + t) to scratch->correlation, for the walls W of
 * each cluster whose root is in the tile. */
typedef void smc_wall_kernel(const smc_estimators *estimators, const float *axis,
                             const smc_forest *forest, smc_tile tile,
                             const smc_estimator_scratch *scratch);

SMC_DECLARE_KERNEL(smc_site_moment_kernel, add_site_moments);
SMC_DECLARE_KERNEL(smc_tile_moment_kernel, add_tile_moments);
SMC_DECLARE_KERNEL(smc_wall_kernel, correlate_walls);

#endif
