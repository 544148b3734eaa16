/* A random move for each node and each isolated run. */
#include "engine/cluster/kernels.h"
#include "support/rng/philox.h"
#include "support/simd/bits.h"

enum { WORDS_AT_ONCE = 32, BYTE_BLOCKS = 2 * SMC_WORD / sizeof(smc_block) };

/* 0, 1, 2, 0, ...: a word starts at its own place in these. */
#define RANKS_12 0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2
static const uint8_t RANK[] = {RANKS_12, RANKS_12, RANKS_12, RANKS_12, RANKS_12, RANKS_12};

/* For two moves: a block has a bit for each node and each site. */
SMC_INLINE void store_bits(const smc_forest *forest, uint32_t word, const uint32_t *random) {
    uint64_t bits[2];
    memcpy(bits, random, sizeof bits);
    uint8_t *coin = forest->coin + forest->first[word];
    forest->moves[word] = bits[1];
    for (int i = 0; i < SMC_WORD; i += BYTE_LANES)
        v_store_all_bytes(coin + i, (v_byte_mask(bits[0] >> i) & SMC_RANKS) |
                                        v_load_all_bytes(RANK + word % SMC_TOP_RANK + i));
}

/* For more moves: a byte for each. A uniform `dither` below their number makes them uniform. */
SMC_INLINE void store_bytes(const smc_forest *forest, uint32_t word, const uint32_t *random,
                            uint16_t dither) {
    const uint16_t moves = (uint16_t)forest->move_count;
    uint8_t move[2 * SMC_WORD];
    for (size_t i = 0; i < sizeof move; i++)
        move[i] = (uint8_t)((uint16_t)(((const uint8_t *)random)[i] * moves + dither) >> 8);
    uint8_t *coin = forest->coin + forest->first[word];
    for (int i = 0; i < SMC_WORD; i += BYTE_LANES)
        v_store_all_bytes(coin + i, (vbytes)((vuint)v_load_all_bytes(move + i) * SMC_RANKS) |
                                        v_load_all_bytes(RANK + word % SMC_TOP_RANK + i));
    for (int digit = 0; digit < forest->digits; digit++)
        forest->moves[(size_t)word * (size_t)forest->digits + (size_t)digit] =
            digit_of_bytes(move + SMC_WORD, digit);
}

void SMC_KERNEL(toss_coins)(const smc_forest *shared, smc_tile tile, smc_stream stream) {
    const smc_forest forest = *shared; /* which the stores cannot alias */
    const bool two = forest.move_count == 2;
    const uint32_t blocks = two ? 1 : BYTE_BLOCKS;
    const uint16_t dither =
        two ? 0 : (uint16_t)smc_stream_below(smc_stream_skip(stream, 1), 0, forest.move_count);
    uint32_t random[WORDS_AT_ONCE * BYTE_BLOCKS * SMC_BLOCK_WORDS];
    forest.coin[smc_forest_ghost(tile)] = SMC_TOP_RANK;
    for (uint32_t first = tile.begin; first < tile.end; first += WORDS_AT_ONCE) {
        const uint32_t count = SMC_MIN(WORDS_AT_ONCE, tile.end - first);
        SMC_KERNEL(random_blocks)(stream, first * blocks, count * blocks, random);
        for (uint32_t i = 0; i < count; i++) {
            if (two)
                store_bits(&forest, first + i, random + (size_t)i * SMC_BLOCK_WORDS);
            else
                store_bytes(&forest, first + i, random + (size_t)i * BYTE_BLOCKS * SMC_BLOCK_WORDS,
                            dither);
        }
    }
}
