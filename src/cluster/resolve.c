/* The last stage of labelling. A parent comes before its child, so one pass in order hands each
 * cluster's coin from its root to all its runs. */
#include "kernels/kernels.h"

SMC_INLINE uint64_t coins_of(const smc_forest *forest, uint32_t chosen, uint32_t word) {
    if (chosen == SMC_BY_COINS) return forest->coins[word];
    return word == chosen / SMC_WORD ? (uint64_t)1 << chosen % SMC_WORD : 0;
}

/* For a node whose parent is in an earlier tile: it heads a part, and the coin is far away. */
static __attribute__((noinline)) uint32_t coin_from_outside(const smc_forest *forest,
                                                            uint32_t chosen, uint32_t node) {
    const uint32_t root = smc_forest_root(forest, node);
    forest->shared[node / SMC_WORD] |= (uint64_t)1 << node % SMC_WORD;
    return (uint32_t)(coins_of(forest, chosen, root / SMC_WORD) >> root % SMC_WORD) & 1;
}

/* Returns what the word's runs add to the sum of the squared sizes of the tile's parts. */
SMC_INLINE uint64_t resolve_word(const smc_forest *forest, uint32_t first_node,
                                 const smc_resolution *resolution, uint32_t word, uint32_t column,
                                 bool counting) {
    const uint32_t *parent = forest->parent + first_node;
    uint32_t *head = resolution->head;
    uint32_t *size = resolution->size;
    const uint64_t starts = forest->starts[word];
    const uint32_t length = smc_forest_word_length(forest, column);
    uint64_t coins = coins_of(forest, resolution->chosen, word);
    uint64_t flipped_starts = 0;
    uint64_t squares = 0;
    uint32_t at = 0;
    uint32_t i = word * SMC_WORD - first_node;
    for (uint64_t rest = starts; rest; i++, coins >>= 1) {
        uint32_t above = parent[i] - first_node;
        head[i] = 2 * i + ((uint32_t)coins & 1);
        if (SMC_RARELY(above > i)) {
            head[i] = 2 * i + coin_from_outside(forest, resolution->chosen, first_node + i);
            above = i;
        }
        const uint32_t found = head[i] = head[above];
        flipped_starts |= (uint64_t)(found & 1) << at;
        rest &= rest - 1;
        const uint32_t end = rest ? (uint32_t)__builtin_ctzll(rest) : length;
        if (counting) {
            size[i] = 0;
            const uint64_t before = size[found / 2];
            size[found / 2] += end - at;
            squares += (end - at) * (2 * before + (end - at));
        }
        at = end;
    }
    const uint64_t continued = smc_lattice_word_sites(forest->lattice, column) & ~starts;
    forest->flips[word] = flipped_starts | smc_bits_reached(flipped_starts, continued);
    return squares;
}

/* The cross terms of (a + b + ...)^2 for clusters in several parts. Whatever the order in which
 * the parts arrive, each pair is counted once. */
static uint64_t merge_shared_sizes(const smc_forest *forest, smc_tile tile, const uint32_t *size) {
    uint64_t cross_terms = 0;
    for (uint32_t word = tile.begin; word < tile.end; word++)
        for (uint64_t rest = forest->shared[word]; rest; rest &= rest - 1) {
            const uint32_t node = word * SMC_WORD + (uint32_t)__builtin_ctzll(rest);
            const uint32_t part = size[node - tile.begin * SMC_WORD];
            if (part == 0) continue;
            _Atomic uint32_t *total = &forest->shared_size[smc_forest_root(forest, node)];
            cross_terms +=
                2 * (uint64_t)part * atomic_fetch_add_explicit(total, part, memory_order_relaxed);
        }
    return cross_terms;
}

SMC_INLINE uint64_t resolve_words(const smc_forest *forest, smc_tile tile,
                                  const smc_resolution *resolution, bool counting) {
    const uint32_t row_words = forest->lattice->row_words;
    uint32_t column = tile.begin % row_words;
    uint64_t squares = 0;
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        squares += resolve_word(forest, tile.begin * SMC_WORD, resolution, word, column, counting);
        if (++column == row_words) column = 0;
    }
    return squares;
}

/* Returns the tile's share of the sum over clusters of size^2, or 0 if sizes are not counted. */
uint64_t SMC_KERNEL(resolve_tile)(const smc_forest *forest, smc_tile tile,
                                  const smc_resolution *resolution) {
    if (!resolution->size) return resolve_words(forest, tile, resolution, false);
    const uint64_t squares = resolve_words(forest, tile, resolution, true);
    return squares + merge_shared_sizes(forest, tile, resolution->size);
}
