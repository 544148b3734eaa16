#include "support/rng/stream.h"

#include <Random123/philox.h>

smc_block smc_stream_block(smc_stream stream, uint32_t block) {
    const philox4x32_ctr_t counter = {{block, stream.channel, (uint32_t)stream.update_count,
                                       (uint32_t)(stream.update_count >> 32)}};
    const philox4x32_key_t key = {{(uint32_t)stream.seed, (uint32_t)(stream.seed >> 32)}};
    const philox4x32_ctr_t out = philox4x32_R(10, counter, key);
    return (smc_block){{out.v[0], out.v[1], out.v[2], out.v[3]}};
}

uint64_t smc_stream_bits(smc_stream stream, uint32_t block) {
    const smc_block out = smc_stream_block(stream, block);
    return (uint64_t)out.word[1] << 32 | out.word[0];
}

uint64_t smc_stream_below(smc_stream stream, uint32_t block, uint64_t bound) {
    return (uint64_t)((smc_int128)smc_stream_bits(stream, block) * bound >> 64);
}
