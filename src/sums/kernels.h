/* The vector loops behind the observables. */
#ifndef SMC_SUMS_KERNELS_H
#define SMC_SUMS_KERNELS_H

#include "lattice/modes.h"
#include "lattice/tiles.h"
#include "simd/kernel.h"

/* Adds the sites of a batch, with their forward links, to `sums`. */
typedef void smc_sum_kernel(const smc_lattice *lattice, const smc_modes *modes,
                            const smc_batch *batch, smc_sums *sums);

/* Each mode of the projection r.phi at each site of a word, in units of 1/SMC_SUM_SCALE. */
typedef void smc_moment_kernel(const smc_lattice *lattice, const smc_modes *modes,
                               const float *axis, uint32_t word, int32_t moment[][SMC_WORD]);

/* The sum over a batch of (|h|^2 - (phi.h)^2 - (N-1) phi.h)/beta, whose mean is zero, in units of
 * smc_identity_unit. */
typedef int64_t smc_identity_kernel(const smc_lattice *lattice, const smc_batch *batch);

static inline double smc_identity_unit(const smc_model *model) {
    return model->components * 0x1p-14;
}

SMC_DECLARE_KERNEL(smc_sum_kernel, sum);
SMC_DECLARE_KERNEL(smc_moment_kernel, moments);
SMC_DECLARE_KERNEL(smc_identity_kernel, identity);

#endif
