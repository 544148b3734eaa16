/* The last stage of labelling. A parent comes before its child, so one pass in order hands each
 * cluster's move from its root to all its runs. Each node's move then goes to its first site, and a
 * carry takes it along the run:
 *
 *     parent     7           7         9
 *     move       1           1         0
 *     nodes      x . . . . . x . . . . x
 *     continued  . x x . . x . x x x x .
 *     moves      1 1 1 ? ? ? 1 1 1 1 1 0      lone runs have coins of their own
 */
#include "cluster/kernels.h"
#include "simd/bits.h"

typedef uint8_t vcoins __attribute__((vector_size(BYTE_LANES)));

SMC_INLINE uint8_t move_of_root(const smc_forest *forest, const smc_flip_rule *rule,
                                uint32_t root) {
    if (rule->chosen != SMC_BY_COINS) return root == rule->chosen;
    return forest->coin[root] % SMC_RANKS < rule->lean ? rule->leaning_move
                                                       : forest->coin[root] / SMC_RANKS;
}

/* For a node whose parent is in an earlier tile: it heads a part, and the coin is far away. */
static __attribute__((noinline)) uint8_t
move_from_outside(const smc_forest *forest, const smc_flip_rule *rule, uint32_t node) {
    forest->shared[node / SMC_WORD] |= (uint64_t)1 << node % SMC_WORD;
    return move_of_root(forest, rule, smc_forest_root(forest, node));
}

/* Nodes of a tile, from its ghost on. */
typedef struct {
    size_t ghost, begin, end;
} node_range;

/* Gives each node the move that it would have as a root, and makes it a head without sites. */
SMC_INLINE void prepare_nodes(const smc_forest *forest, const smc_resolution *r, node_range nodes,
                              bool counting) {
    if (r->rule.chosen != SMC_BY_COINS) {
        memset(r->move + nodes.begin, 0, nodes.end - nodes.begin);
        if (r->rule.chosen - nodes.ghost - nodes.begin < nodes.end - nodes.begin)
            r->move[r->rule.chosen - nodes.ghost] = 1;
    }
    for (size_t i = nodes.begin; i < nodes.end && r->rule.chosen == SMC_BY_COINS; i += BYTE_LANES) {
        const vcoins coins = (vcoins)v_load_all_bytes(forest->coin + nodes.ghost + i);
        const vbytes leans = (vbytes)(coins % SMC_RANKS) < (int8_t)r->rule.lean;
        v_store_all_bytes(r->move + i,
                          v_select_bytes(leans, (int8_t)r->rule.leaning_move + (vbytes){0},
                                         (vbytes)(coins / SMC_RANKS)));
    }
    vuint heads = (uint32_t)nodes.begin + v_lane_numbers();
    for (size_t i = nodes.begin; i < nodes.end && counting; i += LANES, heads += LANES) {
        memcpy(r->head + i, &heads, sizeof heads);
        memset(r->size + i, 0, sizeof heads);
    }
}

/* The sites of each node of some words, after `ghosts` nodes without any. */
SMC_INLINE void find_lengths(const smc_forest *forest, smc_tile part, size_t ghosts,
                             uint8_t *length) {
    uint8_t *next = length + ghosts;
    uint8_t before = length[0] = 0;
    for (size_t word = part.begin; word < part.end; word++) {
        const smc_runs runs = forest->runs[word];
        run_offsets(runs.nodes, smc_runs_in_nodes(runs), before, next);
        next += __builtin_popcountll(runs.nodes);
        before = (uint8_t)(before + __builtin_popcountll(smc_runs_in_nodes(runs)));
    }
    *next = before;
    for (; length < next; length += BYTE_LANES)
        v_store_all_bytes(length, (vbytes)((vcoins)v_load_all_bytes(length + 1) -
                                           (vcoins)v_load_all_bytes(length)));
}

/* The loop that takes the time. */
SMC_INLINE void follow_parents(const smc_forest *forest, const smc_resolution *r, node_range nodes,
                               const uint8_t *length, bool counting) {
    const uint32_t *parent = forest->parent + nodes.ghost;
    uint8_t *move = r->move;
    uint32_t *head = r->head;
    uint32_t *size = r->size;
#pragma GCC unroll 4
    for (size_t i = nodes.begin; i < nodes.end; i++) {
        size_t above = parent[i] - nodes.ghost;
        if (SMC_RARELY((ptrdiff_t)above < 0))
            move[above = i] = move_from_outside(forest, &r->rule, (uint32_t)(nodes.ghost + i));
        move[i] = move[above];
        if (counting) head[i] = head[above];
    }
    /* In a loop of its own, these stores know their addresses early and hold up no load. */
#pragma GCC unroll 4
    for (size_t i = nodes.begin; i < nodes.end; i++)
        if (counting) size[head[i]] += length[i - nodes.begin];
}

SMC_INLINE uint64_t lone_squares(uint64_t starts, uint64_t continued) {
    uint64_t squares = 0;
    for (uint64_t k = 0; k < SMC_LONE_RUN; k++, starts = starts << 1 & continued)
        squares += (2 * k + 1) * (uint64_t)__builtin_popcountll(starts);
    return squares;
}

/* Marks the sites that move. Returns the sum of the squared sizes of the word's lone runs. */
SMC_INLINE uint64_t mark_moves(const smc_forest *forest, const uint8_t *move,
                               const smc_flip_rule *rule, size_t word, int digits, bool counting) {
    const smc_runs runs = forest->runs[word];
    const uint64_t lone =
        smc_lattice_word_sites(forest->bonds.lattice, word) & ~runs.continued & ~runs.nodes;
    uint64_t *moves = forest->moves + word * (size_t)digits;
    for (int digit = 0; digit < digits; digit++) {
        const uint64_t tossed = rule->chosen == SMC_BY_COINS ? moves[digit] : 0;
        uint64_t starts = deposit_bits(digit_of_bytes(move, digit), runs.nodes) | (lone & tossed);
        const uint64_t before = (starts | smc_bits_reached(starts, runs.continued)) << 1;
        starts ^= (starts ^ ~before) & lone & rule->contrary;
        moves[digit] = starts | smc_bits_reached(starts, runs.continued);
    }
    return counting ? lone_squares(lone, runs.continued) : 0;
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

SMC_INLINE void fetch_upcoming(const smc_resolution *r, size_t word) {
    for (size_t array = 0; array < r->upcoming_arrays; array++)
        for (size_t at = 0; at < r->upcoming_word_bytes; at += SMC_CACHE_LINE)
            SMC_PREFETCH(r->upcoming + array * r->upcoming_pitch + word * r->upcoming_word_bytes +
                         at);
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
    prepare_nodes(&forest, &r, nodes, counting);
    if (counting) find_lengths(&forest, part, ghosts, length);
    follow_parents(shared, resolution, nodes, length, counting);
    uint64_t squares = 0;
    for (size_t word = part.begin; word < part.end; word++) {
        const uint8_t *move = r.move + (forest.first[word] - ghost);
        fetch_upcoming(&r, word);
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
