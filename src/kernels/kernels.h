/* The hot loops, as one table of functions for each instruction set. All sets give the same bits.
 *
 * Kernels are serial: the updates and the measurement call them from threaded loops. */
#ifndef SMC_KERNELS_KERNELS_H
#define SMC_KERNELS_KERNELS_H

#include "bonds/rule.h"
#include "cluster/balance.h"
#include "kernels/sampler.h"
#include "lattice/modes.h"
#include "lattice/tiles.h"

#include <sigmamc/sigmamc.h>

/* Blocks first ... first + count - 1 of a stream. `out` needs room for a multiple of 8 blocks. */
typedef void smc_random_kernel(smc_stream stream, uint32_t first, uint32_t count, uint32_t *out);

/* Draws the bonds of a batch. They depend on the sites alone, not on how they are batched. */
typedef void smc_bond_kernel(const smc_lattice *lattice, const smc_rule *rule,
                             const smc_batch *batch, smc_links *links);

/* Reflects the sites whose bit is set in flips[word] (Potts: gives them the partner colour).
 * The caller wraps the rows afterwards. */
typedef void smc_flip_kernel(const smc_lattice *lattice, const smc_rule *rule,
                             const smc_batch *batch, const uint64_t *flips);

/* Adds the sites of a batch, with their forward links, to `sums`. */
typedef void smc_sum_kernel(const smc_lattice *lattice, const smc_modes *modes,
                            const smc_batch *batch, smc_sums *sums);

/* Each mode of the projection r.phi at each site of a word, in units of 1/SMC_SUM_SCALE. */
typedef void smc_moment_kernel(const smc_lattice *lattice, const smc_modes *modes,
                               const float *axis, uint32_t word, int32_t moment[][SMC_WORD]);

/* The sum over a batch of (|h|^2 - (phi.h)^2 - (N-1) phi.h)/beta, whose mean is zero, in units of
 * smc_identity_unit. */
typedef int64_t smc_identity_kernel(const smc_lattice *lattice, const smc_batch *batch);

/* The three stages of labelling: see cluster/forest.h. */
typedef void smc_label_kernel(const smc_forest *forest, smc_tile tile);
/* A tile is resolved part by part, in order. The call for the last part also adds up the sizes.
 * The results sum to the tile's share of the sum over clusters of size^2, if sizes are counted. */
typedef uint64_t smc_resolve_kernel(const smc_forest *forest, smc_tile tile, smc_tile part,
                                    const smc_resolution *resolution);

/* Finds the roots under probes begin ... end - 1, after labelling. */
typedef void smc_probe_kernel(const smc_forest *forest, const smc_probes *probes, uint32_t begin,
                              uint32_t end, uint32_t *root);

/* Draws new spins for sites that do not interact. */
typedef void smc_sample_kernel(const smc_sampler *sampler, const smc_sites *sites);

/* Applies a sampler to piece `piece` of a row, of smc_row_pieces. The caller wraps the row. */
typedef void smc_piece_kernel(const smc_lattice *lattice, const smc_sampler *sampler, uint32_t row,
                              uint32_t piece);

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

static inline double smc_identity_unit(const smc_model *model) {
    return model->components * 0x1p-14;
}

#ifdef SMC_ISA
#define SMC_JOIN_NAMES(name, isa) smc_##name##_##isa
#define SMC_NAME_FOR(name, isa) SMC_JOIN_NAMES(name, isa)
#define SMC_KERNEL(name) SMC_NAME_FOR(name, SMC_ISA)
#define SMC_KERNEL_DECLARATION(type, name) type SMC_KERNEL(name);
SMC_KERNEL_LIST(SMC_KERNEL_DECLARATION)

/* Calls body(..., N, dim), with constants for the commonest cases so that their loops unroll. */
#define SMC_SPECIALISE(model, body, ...)                                                           \
    ((model).dim == 3 && (model).components == 3 ? body(__VA_ARGS__, 3, 3)                         \
     : (model).dim != 2        ? body(__VA_ARGS__, (model).components, (model).dim)                \
     : (model).components == 2 ? body(__VA_ARGS__, 2, 2)                                           \
     : (model).components == 3 ? body(__VA_ARGS__, 3, 2)                                           \
     : (model).components == 4 ? body(__VA_ARGS__, 4, 2)                                           \
                               : body(__VA_ARGS__, (model).components, 2))
#endif

#endif
