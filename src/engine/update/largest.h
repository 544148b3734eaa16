/* The two ways to find the largest cluster of a sweep, which give the same one. */
#ifndef SMC_UPDATE_LARGEST_H
#define SMC_UPDATE_LARGEST_H

#include "engine/update/sweep.h"

/* After the bonds are drawn. The sweeps' floods run side by side, in one stage. Each leaves its
 * outcome in chain->largest, and marks the cluster in the sweep's moves. */
void smc_flood_largest(smc_worker *worker, const smc_sweep *sweep, int count);

/* After labelling, in one stage. Gives the outcome, and the cluster's root. */
smc_largest smc_label_largest(smc_worker *worker, const smc_sweep *sweep, uint32_t *root);

#endif
