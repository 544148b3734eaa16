/* Philox4x32-10 for many blocks at once.
 *
 * Each 32-bit word of a block sits in the low half of a 64-bit lane, where the widening multiply
 * wants it; the high halves hold unused bits until the end. */
#include "support/rng/philox.h"
#include "support/simd/simd.h"

enum { ROUNDS = 10, VECTOR_BLOCKS = LANES / 2, IN_FLIGHT = LANES == 16 ? 4 : 2 };

SMC_INLINE vwide wide(uint32_t word) {
    return (vwide)(word + (vuint){0});
}

SMC_INLINE vwide join_halves(vwide low, vwide high) {
    return (low & UINT32_MAX) | high << 32;
}

/* Several independent vectors hide the latency of the multiplications. */
SMC_INLINE void generate(const smc_stream *stream, vwide blocks, int vectors, uint32_t *out) {
    vwide c[IN_FLIGHT][SMC_BLOCK_WORDS];
    for (int v = 0; v < vectors; v++) {
        c[v][0] = blocks + (uint64_t)v * VECTOR_BLOCKS;
        c[v][1] = wide(stream->channel);
        c[v][2] = wide((uint32_t)stream->update_count);
        c[v][3] = wide((uint32_t)(stream->update_count >> 32));
    }
#pragma GCC unroll 10
    for (uint32_t round = 0; round < ROUNDS; round++) {
        const vwide key0 = wide((uint32_t)stream->seed + round * 0x9e3779b9);
        const vwide key1 = wide((uint32_t)(stream->seed >> 32) + round * 0xbb67ae85);
        for (int v = 0; v < vectors; v++) {
            const vwide first = v_multiply_wide(c[v][0], wide(0xd2511f53));
            const vwide second = v_multiply_wide(c[v][2], wide(0xcd9e8d57));
            c[v][0] = v_high_half(second) ^ c[v][1] ^ key0;
            c[v][1] = second;
            c[v][2] = (first >> 32) ^ c[v][3] ^ key1;
            c[v][3] = first;
        }
    }
    for (int v = 0; v < vectors; v++, out += (ptrdiff_t)VECTOR_BLOCKS * SMC_BLOCK_WORDS)
        v_store_pairs(out, join_halves(c[v][0], c[v][1]), join_halves(c[v][2], c[v][3]));
}

void SMC_KERNEL(random_blocks)(smc_stream stream, uint32_t first, uint32_t count, uint32_t *out) {
    /* Assigned to the lanes so that v_store_pairs puts the blocks in order. */
    const vwide lane = ((vwide)v_lane_numbers() & UINT32_MAX) / 2;
    const vwide blocks = first + lane / 2 + lane % 2 * (VECTOR_BLOCKS / 2);
    size_t done = 0;
    for (; done + (size_t)IN_FLIGHT * VECTOR_BLOCKS <= count;
         done += (size_t)IN_FLIGHT * VECTOR_BLOCKS)
        generate(&stream, blocks + done, IN_FLIGHT, out + done * SMC_BLOCK_WORDS);
    for (; done < count; done += VECTOR_BLOCKS)
        generate(&stream, blocks + done, 1, out + done * SMC_BLOCK_WORDS);
}
