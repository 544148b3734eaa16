/* What each kind of spin provides for the cluster updates. */
#ifndef SMC_BONDS_KERNELS_H
#define SMC_BONDS_KERNELS_H

#include "engine/bonds/planes.h"
#include "engine/bonds/rule.h"
#include "support/simd/kernel.h"

/* Draws the bonds of some words. They depend on the sites alone. */
typedef void smc_bond_kernel(const smc_rule *rule, smc_tile words, const smc_bonds *bonds);

/* The same for a list of segments. It may draw more of their words. */
typedef void smc_segment_bond_kernel(const smc_rule *rule, const uint32_t *segment, size_t count,
                                     const smc_bonds *bonds);

enum { SMC_MAX_TOGETHER = 4 }; /* sweeps of a frame */

/* The moves of some sweeps along orthogonal axes. Each word of sites has a word for each binary
 * digit of the largest move; a 1 of two moves is the rule's flip. */
typedef struct {
    int count;
    const smc_rule *rule;
    const uint64_t *plane[SMC_MAX_TOGETHER];
} smc_moves;

typedef void smc_flip_kernel(const smc_lattice *lattice, const smc_moves *moves, smc_span span);

static inline int smc_move_digits(uint32_t moves) {
    return 32 - __builtin_clz(moves - 1);
}

#endif
