#include "local/piece.h"
#include "sphere/sphere.h"

void SMC_KERNEL(sphere_piece)(const smc_sampler *sampler, const smc_row *row, uint32_t piece) {
    workspace work;
    SMC_SPECIALISE(sampler->components, update_piece, sampler, row, piece, &work,
                   SMC_KERNEL(sphere_sample), SMC_IN_FLOATS, false);
}
