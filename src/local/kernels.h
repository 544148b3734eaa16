/* The vector loops of the one-site updates. */
#ifndef SMC_LOCAL_KERNELS_H
#define SMC_LOCAL_KERNELS_H

#include "local/sampler.h"
#include "simd/kernel.h"

/* Draws new spins for sites that do not interact. */
typedef void smc_sample_kernel(const smc_sampler *sampler, const smc_sites *sites);

/* Applies a sampler to piece `piece` of a row, of smc_row_pieces. The caller wraps the row. */
typedef void smc_piece_kernel(const smc_lattice *lattice, const smc_sampler *sampler, uint32_t row,
                              uint32_t piece);

SMC_DECLARE_KERNEL(smc_sample_kernel, sample);
SMC_DECLARE_KERNEL(smc_piece_kernel, update_piece);

#endif
