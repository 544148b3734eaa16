/* What the whole-lattice cluster updates share. */
#ifndef SMC_UPDATE_SWEEP_H
#define SMC_UPDATE_SWEEP_H

#include "update/updates.h"

/* Gives the rule its random choice: an axis, or a pairing of the Potts colours. */
void smc_sweep_choose_axis(smc_worker *worker, smc_rule *rule, const smc_cluster_options *options);

/* Draws all bonds and coins, and labels the clusters. Three stages. */
void smc_sweep_label(smc_worker *worker, const smc_rule *rule, bool all_nodes);

/* Before the flips: says that a measurement follows at once, so that smc_sweep_flip_tile should sum
 * what it can while the spins are in cache. */
void smc_sweep_prepare_sums(smc_worker *worker);

/* Resolves a tile and flips its marked sites. Returns what the kernel `resolve` does. */
uint64_t smc_sweep_flip_tile(smc_worker *worker, const smc_rule *rule, smc_tile tile,
                             smc_resolution resolution);

/* Adds N/count times the squared cluster moments, in units of SMC_SUM_SCALE^2, to the tally. */
void smc_sweep_tally_moments(smc_chain *chain, const double *squares, double count);

#endif
