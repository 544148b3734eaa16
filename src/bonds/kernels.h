/* The vector loops that draw bonds and flip spins. */
#ifndef SMC_BONDS_KERNELS_H
#define SMC_BONDS_KERNELS_H

#include "bonds/links.h"
#include "bonds/rule.h"
#include "lattice/tiles.h"
#include "simd/kernel.h"

/* Draws the bonds of a batch. They depend on the sites alone, not on how they are batched. */
typedef void smc_bond_kernel(const smc_lattice *lattice, const smc_rule *rule,
                             const smc_batch *batch, smc_links *links);

/* Reflects the sites whose bit is set in flips[word] (Potts: gives them the partner colour).
 * The caller wraps the rows afterwards. */
typedef void smc_flip_kernel(const smc_lattice *lattice, const smc_rule *rule,
                             const smc_batch *batch, const uint64_t *flips);

SMC_DECLARE_KERNEL(smc_bond_kernel, make_bonds);
SMC_DECLARE_KERNEL(smc_flip_kernel, flip);

#endif
