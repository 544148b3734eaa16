/* One-site updates, applied to a list of sites that do not interact. */
#ifndef SMC_LOCAL_SAMPLER_H
#define SMC_LOCAL_SAMPLER_H

#include "lattice/lattice.h"
#include "rng/stream.h"

typedef enum {
    SMC_SAMPLE_UNIFORM, /* a hot start */
    SMC_SAMPLE_HEAT_BATH,
    SMC_SAMPLE_OVER_HEAT_BATH,
    SMC_SAMPLE_METROPOLIS,
    SMC_SAMPLE_OVERRELAX
} smc_sampler_kind;

typedef struct {
    smc_sampler_kind kind;
    int components, colours, dim;
    float beta, coupling[SMC_REACH]; /* as smc_model_scaled gives them */
    float step;                      /* the width of a Metropolis proposal */
    smc_stream stream;
} smc_sampler;

smc_sampler smc_sampler_make(const smc_model *model, smc_sampler_kind kind, uint64_t seed,
                             uint64_t tick);

enum {
    /* Sites that are 4 apart along x do not interact: a piece of a row is 4 such sublattices. */
    SMC_SUBLATTICES = 4,
    SMC_MOST_SITES = 64,
    SMC_PIECE = SMC_SUBLATTICES * SMC_MOST_SITES,
    SMC_SUBLATTICE_PITCH = SMC_MOST_SITES + SMC_SEGMENT,
    SMC_SITES_PITCH = SMC_SUBLATTICES * SMC_SUBLATTICE_PITCH
};

/* Arrays are [component * SMC_SITES_PITCH + site], with room for whole segments. */
typedef struct {
    float *spin;
    /* O(N): the field H = sum of c phi over the neighbours. Potts: the neighbours' colours, four
     * for each direction: 1 ahead, 1 behind, 2 ahead, 2 behind. */
    const float *around;
    uint32_t count;       /* at most SMC_MOST_SITES */
    uint32_t first_block; /* of SMC_MOST_SITES / 4 random blocks, in every draw */
    uint32_t sublattice;
} smc_sites;

/* Whole groups of 4 sites make pieces of up to SMC_PIECE. Any sites left over are a last piece,
 * since across the periodic wrap they could meet their own sublattice. */
static inline uint32_t smc_row_pieces(const smc_lattice *lattice) {
    const uint32_t left_over = lattice->width % SMC_SUBLATTICES;
    return (uint32_t)smc_divide_up(lattice->width - left_over, SMC_PIECE) + (left_over != 0);
}

#endif
