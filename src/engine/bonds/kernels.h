/* What each kind of spin provides for the cluster updates. */
#ifndef SMC_BONDS_KERNELS_H
#define SMC_BONDS_KERNELS_H

#include "engine/bonds/planes.h"
#include "engine/bonds/rule.h"
#include "support/simd/kernel.h"

/* Draws the bonds of some words. They depend on the sites alone. */
typedef void smc_bond_kernel(const smc_rule *rule, smc_tile words, const smc_bonds *bonds);

/* Moves each site by its number in `moves`, which has a word for each binary digit of the largest:
 * a 1 of two moves is the rule's flip. */
typedef void smc_flip_kernel(const smc_lattice *lattice, const smc_rule *rule, smc_span span,
                             const uint64_t *moves);

static inline int smc_move_digits(uint32_t moves) {
    return 32 - __builtin_clz(moves - 1);
}

#endif
