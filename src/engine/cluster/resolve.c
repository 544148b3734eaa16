/* The last stage of labelling. A parent comes before its child, so one pass in order hands each
 * cluster's move from its root to all its runs. Each node's move then goes to its first site, and a
 * carry takes it along the run:
 *
 *     parent     7           7         9
 *     move       1           1         0
 *     nodes      x . . . . . x . . . . x
 *     continued  . x x . . x . x x x x .
 *     moves      1 1 1 ? ? ? 1 1 1 1 1 0      isolated runs have coins of their own
 */
#include "engine/cluster/kernels.h"
#include "support/simd/bits.h"

typedef uint8_t vcoins __attribute__((vector_size(BYTE_LANES)));

SMC_INLINE uint8_t move_of_root(const smc_forest *forest, const smc_flip_rule *rule,
                                uint32_t root) {
    if (rule->chosen != SMC_BY_COINS) return root == rule->chosen;
    return forest->coin[root] % SMC_RANKS < rule->opposing_ranks ? rule->opposing_move
                                                                 : forest->coin[root] / SMC_RANKS;
}

/* Nodes of a tile, from its ghost on. */
typedef struct {
    size_t ghost, begin, end;
} node_range;

/* Gives each node the move that it would have as a root. */
SMC_INLINE void read_coins(const smc_forest *forest, const smc_resolution *r, node_range nodes) {
    if (r->rule.chosen != SMC_BY_COINS) {
        memset(r->move + nodes.begin, 0, nodes.end - nodes.begin);
        if (r->rule.chosen - nodes.ghost - nodes.begin < nodes.end - nodes.begin)
            r->move[r->rule.chosen - nodes.ghost] = 1;
    }
    for (size_t i = nodes.begin; i < nodes.end && r->rule.chosen == SMC_BY_COINS; i += BYTE_LANES) {
        const vcoins coins = (vcoins)v_load_all_bytes(forest->coin + nodes.ghost + i);
        const vbytes opposes = (vbytes)(coins % SMC_RANKS) < (int8_t)r->rule.opposing_ranks;
        v_store_all_bytes(r->move + i,
                          v_select_bytes(opposes, (int8_t)r->rule.opposing_move + (vbytes){0},
                                         (vbytes)(coins / SMC_RANKS)));
    }
}

/* Some of the nodes from `first` on have a parent in an earlier tile. Each heads a part, and its
 * coin is far away. */
static __attribute__((noinline)) void look_outside(const smc_forest *forest,
                                                   const smc_resolution *r, node_range nodes,
                                                   size_t first, uint32_t some) {
    for (; some; some &= some - 1) {
        const size_t i = first + (size_t)__builtin_ctz(some);
        const uint32_t node = (uint32_t)(nodes.ghost + i);
        if (i >= nodes.end) return;
        forest->shared[node / SMC_WORD] |= (uint64_t)1 << node % SMC_WORD;
        r->move[i] = move_of_root(forest, &r->rule, smc_forest_root(forest, node));
        r->head[i] = (uint32_t)i;
    }
}

/* Starts each node's head at its parent within the tile, so that following it needs no test. */
SMC_INLINE void read_parents(const smc_forest *forest, const smc_resolution *r, node_range nodes,
                             bool counting) {
    const uint32_t *parent = forest->parent + nodes.ghost;
    uint32_t *head = r->head;
    uint32_t *size = r->size;
    for (size_t i = nodes.begin; i < nodes.end; i += LANES) {
        const vuint above = v_load_words(parent + i);
        v_store((float *)(head + i), (vfloat)(above - (uint32_t)nodes.ghost));
        if (counting) v_store((float *)(size + i), v_all(0));
        const uint32_t outside =
            v_bits(v_signs_differ((vfloat)(above < (uint32_t)nodes.ghost), v_all(0)));
        if (SMC_RARELY(outside)) look_outside(forest, r, nodes, i, outside);
    }
}

/* The sites of each node of some words, after `ghosts` nodes without any. */
SMC_INLINE void find_lengths(const smc_forest *forest, smc_tile part, size_t ghosts,
                             uint8_t *length) {
    enum { MODULUS = 2 * SMC_WORD };
    uint8_t *next = length + ghosts;
    uint8_t before = length[0] = 0;
    for (size_t word = part.begin; word < part.end; word++) {
        const smc_runs runs = forest->runs[word];
        run_offsets(runs.nodes, smc_runs_in_nodes(runs), before, next);
        next += __builtin_popcountll(runs.nodes);
        before = (uint8_t)(before + __builtin_popcountll(smc_runs_in_nodes(runs))) % MODULUS;
    }
    *next = before;
    for (; length < next; length += BYTE_LANES)
        v_store_all_bytes(length, (vbytes)(((vcoins)v_load_all_bytes(length + 1) -
                                            (vcoins)v_load_all_bytes(length)) &
                                           (MODULUS - 1)));
}

/* The loops that take the time, out of line so that they have the registers to themselves. */
static __attribute__((noinline)) void inherit_moves(const uint32_t *head, uint8_t *move,
                                                    size_t begin, size_t end) {
#pragma GCC unroll 8
    for (size_t i = begin; i < end; i++) move[i] = move[head[i]];
}

static __attribute__((noinline)) void inherit_heads(uint32_t *head, size_t begin, size_t end) {
#pragma GCC unroll 8
    for (size_t i = begin; i < end; i++) head[i] = head[head[i]];
}

static __attribute__((noinline)) void inherit_moves_and_count(const smc_resolution *r, size_t begin,
                                                              size_t count, const uint8_t *length) {
    uint8_t *move = r->move;
    uint32_t *head = r->head;
    uint32_t *size = r->size;
    const uint32_t *own_head = head + begin;
    uint8_t *own_move = move + begin;
    inherit_heads(head, begin, begin + count);
    /* In a loop of their own, the stores to the sizes know their addresses early and hold up no
     * load. */
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++) {
        const size_t top = own_head[i];
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): it misses vector stores */
        size[top] += length[i];
        own_move[i] = move[top];
    }
}

SMC_INLINE uint64_t isolated_squares(uint64_t starts, uint64_t continued) {
    uint64_t squares = 0;
    for (uint64_t k = 0; k < SMC_ISOLATED_RUN; k++, starts = starts << 1 & continued)
        squares += (2 * k + 1) * (uint64_t)__builtin_popcountll(starts);
    return squares;
}

/* Marks the sites that move. Returns the sum of the squared sizes of the word's isolated runs. */
SMC_INLINE uint64_t mark_moves(const smc_forest *forest, const uint8_t *move,
                               const smc_flip_rule *rule, size_t word, int digits, bool counting) {
    const smc_runs runs = forest->runs[word];
    const uint64_t isolated =
        smc_lattice_word_sites(forest->bonds.lattice, word) & ~runs.continued & ~runs.nodes;
    uint64_t *moves = forest->moves + word * (size_t)digits;
    for (int digit = 0; digit < digits; digit++) {
        const uint64_t tossed = rule->chosen == SMC_BY_COINS ? moves[digit] : 0;
        uint64_t starts =
            deposit_bits(digit_of_bytes(move, digit), runs.nodes) | (isolated & tossed);
        const uint64_t before = (starts | smc_bits_reached(starts, runs.continued)) << 1;
        starts ^= (starts ^ ~before) & isolated & rule->oppose_left;
        moves[digit] = starts | smc_bits_reached(starts, runs.continued);
    }
    return counting ? isolated_squares(isolated, runs.continued) : 0;
}

/* The sum of the squared sizes of the tile's parts; nodes that head none have size 0. */
static uint64_t head_squares(const uint32_t *size, size_t count) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) sum += (uint64_t)size[i] * size[i];
    return sum;
}

/* The cross terms of (a + b + ...)^2 for clusters in several parts. Whatever the order in which
 * the parts arrive, each pair is counted once. */
static uint64_t merge_shared_sizes(const smc_forest *forest, node_range nodes,
                                   const uint32_t *size) {
    uint64_t cross_terms = 0;
    for (size_t first = 0; first < nodes.end; first += SMC_WORD)
        for (uint64_t rest = forest->shared[(nodes.ghost + first) / SMC_WORD]; rest;
             rest &= rest - 1) {
            const size_t i = first + (size_t)__builtin_ctzll(rest);
            if (size[i] == 0) continue;
            _Atomic uint32_t *total =
                &forest->shared_size[smc_forest_root(forest, (uint32_t)(nodes.ghost + i))];
            cross_terms += 2 * (uint64_t)size[i] *
                           atomic_fetch_add_explicit(total, size[i], memory_order_relaxed);
        }
    return cross_terms;
}

SMC_INLINE uint64_t resolve_words(const smc_forest *shared, smc_tile tile, smc_tile part,
                                  const smc_resolution *resolution, bool counting) {
    const smc_forest forest = *shared; /* which the stores cannot alias */
    const smc_resolution r = *resolution;
    const size_t ghost = smc_forest_ghost(tile);
    const size_t ghosts = part.begin == tile.begin;
    const node_range nodes = {ghost, forest.first[part.begin] - ghost - ghosts,
                              smc_forest_end(&forest, part.end - 1) - ghost};
    uint8_t length[(SMC_PART_WORDS + 2) * SMC_WORD];
    read_coins(&forest, &r, nodes);
    read_parents(shared, resolution, nodes, counting);
    if (counting) {
        find_lengths(&forest, part, ghosts, length);
        inherit_moves_and_count(resolution, nodes.begin, nodes.end - nodes.begin, length);
    } else {
        if (forest.with_heads) inherit_heads(r.head, nodes.begin, nodes.end);
        inherit_moves(r.head, r.move, nodes.begin, nodes.end);
    }
    uint64_t squares = 0;
    for (size_t word = part.begin; word < part.end && r.rule.chosen != SMC_NO_NODE; word++) {
        const uint8_t *move = r.move + (forest.first[word] - ghost);
        smc_prefetch_word(&r.prefetcher, word);
        squares += forest.digits == 1
                       ? mark_moves(&forest, move, &r.rule, word, 1, counting)
                       : mark_moves(&forest, move, &r.rule, word, forest.digits, counting);
    }
    if (!counting || part.end < tile.end) return squares;
    return squares + head_squares(r.size, nodes.end) + merge_shared_sizes(shared, nodes, r.size);
}

uint64_t SMC_KERNEL(resolve)(const smc_forest *forest, smc_tile tile, smc_tile part,
                             const smc_resolution *resolution) {
    return resolution->size ? resolve_words(forest, tile, part, resolution, true)
                            : resolve_words(forest, tile, part, resolution, false);
}
