/* Many blocks of a stream at once. */
#ifndef SMC_RNG_PHILOX_H
#define SMC_RNG_PHILOX_H

#include "support/rng/stream.h"
#include "support/simd/kernel.h"

/* Blocks first ... first + count - 1 of a stream. `out` needs room for a multiple of 8 blocks. */
typedef void smc_random_kernel(smc_stream stream, uint32_t first, uint32_t count, uint32_t *out);

SMC_DECLARE_KERNEL(smc_random_kernel, random_blocks);

/* The same for a list of blocks, which must have room for a multiple of 8 too. */
typedef void smc_random_list_kernel(smc_stream stream, const uint32_t *block, uint32_t count,
                                    uint32_t *out);
SMC_DECLARE_KERNEL(smc_random_list_kernel, random_list);

#endif
