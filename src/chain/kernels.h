/* The kernels, as one table of functions for each instruction set. */
#ifndef SMC_CHAIN_KERNELS_H
#define SMC_CHAIN_KERNELS_H

#include "bonds/kernels.h"
#include "cluster/kernels.h"
#include "local/kernels.h"
#include "rng/philox.h"
#include "sums/kernels.h"

#include <sigmamc/sigmamc.h>

#define SMC_KERNEL_LIST(X)                                                                         \
    X(smc_random_kernel, random_blocks)                                                            \
    X(smc_bond_kernel, make_bonds)                                                                 \
    X(smc_flip_kernel, flip)                                                                       \
    X(smc_sum_kernel, sum)                                                                         \
    X(smc_moment_kernel, moments)                                                                  \
    X(smc_identity_kernel, identity)                                                               \
    X(smc_label_kernel, label_tile)                                                                \
    X(smc_label_kernel, join_borders)                                                              \
    X(smc_probe_kernel, probe)                                                                     \
    X(smc_resolve_kernel, resolve)                                                                 \
    X(smc_sample_kernel, sample)                                                                   \
    X(smc_piece_kernel, update_piece)

typedef struct {
    const char *name;
#define SMC_KERNEL_MEMBER(type, name) type *name; /* NOLINT(bugprone-macro-parentheses) */
    SMC_KERNEL_LIST(SMC_KERNEL_MEMBER)
} smc_kernels;

/* The set called `name`; for NULL or "", the best that this CPU runs. */
smc_status smc_kernels_select(const char *name, const smc_kernels **kernels, smc_error *error);

#endif
