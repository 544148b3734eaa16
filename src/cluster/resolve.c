/* The last stage of labelling. A parent comes before its child, so one pass in order hands each
 * cluster's coin from its root to all its runs. */
#include "cluster/kernels.h"
#include "simd/bits.h"

SMC_INLINE uint64_t node_coins(const smc_forest *forest, const smc_flip_rule *rule, uint32_t word) {
    if (rule->chosen != SMC_BY_COINS)
        return word == rule->chosen / SMC_WORD ? (uint64_t)1 << rule->chosen % SMC_WORD : 0;
    const uint64_t leaning = smc_lean_in_word(rule->lean, word) & ~forest->pinned[word];
    return (forest->coins[word].by_node & ~leaning) | (rule->leaning_coins & leaning);
}

/* For a node whose parent is in an earlier tile: it heads a part, and the coin is far away. */
static __attribute__((noinline)) uint32_t
coin_from_outside(const smc_forest *forest, const smc_flip_rule *rule, uint32_t node) {
    const uint32_t root = smc_forest_root(forest, node);
    forest->shared[node / SMC_WORD] |= (uint64_t)1 << node % SMC_WORD;
    return (uint32_t)(node_coins(forest, rule, root / SMC_WORD) >> root % SMC_WORD) & 1;
}

/* Nodes are prepared in blocks, so that the loop over them is nearly always one pass. */
enum { NODE_BLOCK = SMC_WORD / 2, FETCH_LINES = 4 };

/* Makes each node its own head, with its own coin and no sites yet. */
SMC_INLINE void prepare_nodes(const smc_resolution *resolution, uint32_t index, uint32_t count,
                              uint64_t coins, bool counting) {
    vuint heads = 2 * (index + v_lane_numbers());
    for (size_t block = index; block < index + count; block += NODE_BLOCK)
#pragma GCC unroll 4
        for (size_t k = 0; k < NODE_BLOCK; k += LANES, heads += 2 * LANES, coins >>= LANES) {
            const vuint with_coins =
                (vuint)v_select(v_mask((uint32_t)coins), (vfloat)(heads + 1), (vfloat)heads);
            memcpy(resolution->head + block + k, &with_coins, sizeof heads);
            if (counting) memset(resolution->size + block + k, 0, sizeof heads);
        }
}

SMC_INLINE uint64_t lone_squares(uint64_t starts, uint64_t continued) {
    uint64_t squares = 0;
    for (uint64_t k = 0; k < SMC_LONE_RUN; k++, starts = starts << 1 & continued)
        squares += (2 * k + 1) * (uint64_t)__builtin_popcountll(starts);
    return squares;
}

/* The loop that takes the time. */
SMC_INLINE void follow_parents(const smc_forest *forest, uint32_t first_node,
                               const smc_resolution *resolution, uint32_t word, uint32_t count,
                               const uint32_t *offset, bool counting) {
    const uint32_t *parent = forest->parent + (size_t)word * SMC_WORD;
    const uint32_t *head = resolution->head;
    uint32_t *own_head = resolution->head + (word * SMC_WORD - first_node);
    uint32_t *size = resolution->size;

    for (size_t i = 0; i < count; i++) {
        size_t above = 0;
        const uint32_t found =
            SMC_RARELY(__builtin_sub_overflow((size_t)parent[i], (size_t)first_node, &above))
                ? (own_head[i] & ~1U) |
                      coin_from_outside(forest, &resolution->rule, word * SMC_WORD + (uint32_t)i)
                : head[above];
        own_head[i] = found;
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): count + 1 are set */
        if (counting) size[found / 2] += offset[i + 1] - offset[i];
    }
}

SMC_INLINE void resolve_nodes(const smc_forest *forest, uint32_t first_node,
                              const smc_resolution *resolution, uint32_t word, bool counting) {
    const smc_runs runs = forest->runs[word];
    const uint32_t count = (uint32_t)__builtin_popcountll(runs.nodes);
    uint32_t offset[SMC_WORD + SMC_SEGMENT + 1];
    if (counting)
        run_offsets(runs.nodes, runs.nodes | smc_bits_reached(runs.nodes, runs.continued), offset);
    prepare_nodes(resolution, word * SMC_WORD - first_node, count,
                  node_coins(forest, &resolution->rule, word), counting);
    follow_parents(forest, first_node, resolution, word, count, offset, counting);
}

/* Marks the sites that flip. Returns the sum of the squared sizes of the word's lone runs. */
SMC_INLINE uint64_t mark_flips(const smc_forest *forest, const uint32_t *own_head,
                               const smc_flip_rule *rule, uint32_t word, uint64_t sites,
                               bool counting) {
    const smc_runs runs = forest->runs[word];
    const uint32_t count = (uint32_t)__builtin_popcountll(runs.nodes);
    uint64_t coins = 0;
    for (uint32_t block = 0; block < count; block += NODE_BLOCK)
#pragma GCC unroll 4
        for (uint32_t k = 0; k < NODE_BLOCK; k += LANES)
            coins |= (uint64_t)v_bits(v_signs_differ(
                         (vfloat)(v_load_words(own_head + block + k) << 31), v_all(0)))
                     << (block + k);
    const uint64_t lone = sites & ~runs.continued & ~runs.nodes;
    const uint64_t tossed = rule->chosen == SMC_BY_COINS ? forest->coins[word].by_site : 0;
    uint64_t flipped = deposit_bits(coins, runs.nodes) | (lone & tossed);
    const uint64_t before = (flipped | smc_bits_reached(flipped, runs.continued)) << 1;
    flipped ^= (flipped ^ ~before) & lone & rule->contrary;
    forest->flips[word] = flipped | smc_bits_reached(flipped, runs.continued);
    return counting ? lone_squares(lone, runs.continued) : 0;
}

/* The sum of the squared sizes of the tile's parts; nodes that head none have size 0. */
static uint64_t head_squares(const smc_forest *forest, smc_tile tile, const uint32_t *size) {
    vwide squares = {0};
    for (uint32_t word = tile.begin; word < tile.end; word++, size += SMC_WORD) {
        const uint32_t count = (uint32_t)__builtin_popcountll(forest->runs[word].nodes);
        for (uint32_t block = 0; block < count; block += NODE_BLOCK)
            for (uint32_t k = 0; k < NODE_BLOCK; k += LANES) {
                const vwide pairs = (vwide)v_load_words(size + block + k);
                squares += v_multiply_wide(pairs, pairs) +
                           v_multiply_wide(v_high_half(pairs), v_high_half(pairs));
            }
    }
    uint64_t sum = 0;
    for (int lane = 0; lane < LANES / 2; lane++) sum += squares[lane];
    return sum;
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

SMC_INLINE uint64_t resolve_words(const smc_forest *forest, smc_tile tile, smc_tile part,
                                  const smc_resolution *resolution, bool counting) {
    const smc_forest copy = *forest; /* which the stores cannot alias */
    const smc_resolution view = *resolution;
    const char *upcoming = view.upcoming;
    for (uint32_t word = part.begin; word < part.end; word++) {
        for (size_t line = 0; line < view.upcoming_lines; line += FETCH_LINES)
            for (size_t k = 0; k < FETCH_LINES; k++, upcoming += SMC_CACHE_LINE)
                SMC_PREFETCH(upcoming);
        resolve_nodes(&copy, tile.begin * SMC_WORD, &view, word, counting);
    }
    /* A second pass, by which time the heads have left the store buffer and load as vectors. */
    const smc_lattice *lattice = forest->lattice;
    uint32_t column = part.begin % lattice->row_words;
    uint64_t squares = 0;
    for (uint32_t word = part.begin; word < part.end; word++) {
        squares += mark_flips(&copy, view.head + (size_t)(word - tile.begin) * SMC_WORD, &view.rule,
                              word, smc_lattice_word_sites(lattice, column), counting);
        if (++column == lattice->row_words) column = 0;
    }
    return squares;
}

uint64_t SMC_KERNEL(resolve)(const smc_forest *forest, smc_tile tile, smc_tile part,
                             const smc_resolution *resolution) {
    if (!resolution->size) return resolve_words(forest, tile, part, resolution, false);
    const uint64_t squares = resolve_words(forest, tile, part, resolution, true);
    if (part.end < tile.end) return squares;
    return squares + head_squares(forest, tile, resolution->size) +
           merge_shared_sizes(forest, tile, resolution->size);
}
