/* The loops of labelling. */
#ifndef SMC_CLUSTER_KERNELS_H
#define SMC_CLUSTER_KERNELS_H

#include "engine/cluster/balance.h"
#include "support/simd/kernel.h"

/* The three stages of labelling: see engine/cluster/forest.h. */
typedef void smc_label_kernel(const smc_forest *forest, smc_tile tile);
/* Gives a labelled tile's runs their coins, which depend on the word and the place in it alone. */
typedef void smc_coin_kernel(const smc_forest *forest, smc_tile tile, smc_stream stream);
enum { SMC_PART_WORDS = 32 };
/* A tile is resolved in order, in parts of at most so many words. The call for the last part also
 * adds up the sizes. The results sum to the tile's share of the sum over clusters of size^2, if
 * sizes are counted. */
typedef uint64_t smc_resolve_kernel(const smc_forest *forest, smc_tile tile, smc_tile part,
                                    const smc_resolution *resolution);

/* Finds the roots under probes begin ... end - 1, after labelling. */
typedef void smc_probe_kernel(const smc_forest *forest, const smc_probes *probes, uint32_t begin,
                              uint32_t end, uint32_t *root);

SMC_DECLARE_KERNEL(smc_label_kernel, label_tile);
SMC_DECLARE_KERNEL(smc_label_kernel, join_borders);
SMC_DECLARE_KERNEL(smc_coin_kernel, toss_coins);
SMC_DECLARE_KERNEL(smc_probe_kernel, probe);
SMC_DECLARE_KERNEL(smc_resolve_kernel, resolve);

#endif
