/* Philox4x32-10 for many blocks at once.
 *
 * Each 32-bit word of a block sits in the low half of a 64-bit lane, where the widening multiply
 * wants it; the high halves hold unused bits until the end. */
#include "support/rng/philox.h"
#include "support/simd/simd.h"

enum { ROUNDS = 10, VECTOR_BLOCKS = LANES / 2, IN_FLIGHT = LANES == 16 ? 5 : 3 };

SMC_INLINE vwide wide(uint32_t word) {
    return (vwide)(word + (vuint){0});
}

SMC_INLINE vwide join_halves(vwide low, vwide high) {
    return (low & UINT32_MAX) | high << 32;
}

/* Several independent vectors hide the latency of the multiplications. */
SMC_INLINE void generate(const smc_stream *stream, const vwide *blocks, int vectors,
                         uint32_t *out) {
    vwide c[IN_FLIGHT][SMC_BLOCK_WORDS];
    for (int v = 0; v < vectors; v++) {
        c[v][0] = blocks[v];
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

/* Blocks are assigned to the lanes so that v_store_pairs puts them in order. */
SMC_INLINE vwide blocks_from(const uint32_t *list, uint32_t first, size_t done) {
    const vuint lane = v_lane_numbers() / 2;
    const vuint order = lane / 2 + lane % 2 * (VECTOR_BLOCKS / 2);
    if (!list) return (vwide)(first + (uint32_t)done + order);
    vuint listed = {0};
    memcpy(&listed, list + done, VECTOR_BLOCKS * sizeof *list);
    return (vwide)v_permute(listed, order);
}

/* Goes on in groups of so many vectors while they would all be used. Returns the blocks done. */
SMC_INLINE size_t generate_groups(smc_stream stream, const uint32_t *list, uint32_t first,
                                  size_t done, uint32_t count, size_t vectors, uint32_t *out) {
    for (; done + (vectors - 1) * VECTOR_BLOCKS < count; done += vectors * VECTOR_BLOCKS) {
        vwide blocks[IN_FLIGHT];
        for (size_t v = 0; v < vectors; v++)
            blocks[v] = blocks_from(list, first, done + v * VECTOR_BLOCKS);
        generate(&stream, blocks, (int)vectors, out + done * SMC_BLOCK_WORDS);
    }
    return done;
}

SMC_INLINE void generate_all(smc_stream stream, const uint32_t *list, uint32_t first,
                             uint32_t count, uint32_t *out) {
    size_t done = generate_groups(stream, list, first, 0, count, IN_FLIGHT, out);
    if (IN_FLIGHT > 3) done = generate_groups(stream, list, first, done, count, 3, out);
    if (IN_FLIGHT > 2) done = generate_groups(stream, list, first, done, count, 2, out);
    (void)generate_groups(stream, list, first, done, count, 1, out);
}

void SMC_KERNEL(random_blocks)(smc_stream stream, uint32_t first, uint32_t count, uint32_t *out) {
    generate_all(stream, NULL, first, count, out);
}

void SMC_KERNEL(random_list)(smc_stream stream, const uint32_t *block, uint32_t count,
                             uint32_t *out) {
    if (!block) __builtin_unreachable();
    generate_all(stream, block, 0, count, out);
}
