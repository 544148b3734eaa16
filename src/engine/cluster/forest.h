/* Connected components of a set of bonds, by union-find. Knows nothing of spins.
 *
 * A run is a sequence of neighbouring sites of one word that are bonded along x. A short run with
 * no other bond is a whole cluster, and is dealt with by bit operations, 64 sites at a time. The
 * other runs are the nodes, numbered in order. For twelve sites, with | for a bond to another row:
 *
 *     bonds      o-o-o o o-o o-o-o-o-o o
 *                  |         |     |   |
 *     continued  . x x . . x . x x x x .
 *     nodes      x . . . . . x . . . . x      the second and third runs are isolated
 *     number     7           8         9      if the word's `first` is 7
 *
 * A site's node is thus a count of bits. The larger root always hangs under the smaller, so a
 * cluster's root is its first run for any order of joining. Once all bonds are drawn, labelling
 * takes three stages, each a loop over tiles, with barriers between:
 *
 *   label_tile     joins within a tile, with plain loads and stores;
 *   join_borders   joins between tiles, with compare-and-swap;
 *   resolve        only reads the forest, and marks the sites of the clusters that move.
 *
 * A tile's first node has no sites. It stands for the ghost spin of a field, which never moves. */
#ifndef SMC_CLUSTER_FOREST_H
#define SMC_CLUSTER_FOREST_H

#include "engine/bonds/kernels.h"
#include "support/rng/stream.h"
#include <stdatomic.h>

/* The longest run that need not be a node. */
enum { SMC_ISOLATED_RUN = 4 };

enum { SMC_GHOST = 0 }; /* the root of all that is bonded to the ghost */

/* A bit for each site of a word. */
typedef struct {
    uint64_t continued; /* in the same run as the site before */
    uint64_t nodes;     /* the first sites of the runs that are nodes */
} smc_runs;

/* A node's coin is its move, times SMC_RANKS, plus its rank. The ranks divide the nodes into equal
 * shares, so that smc_flip_rule can overrule some of the coins, but none of the top rank. */
enum { SMC_RANKS = 4, SMC_TOP_RANK = SMC_RANKS - 1 };

typedef struct {
    smc_bonds bonds;
    bool all_nodes;  /* make every run a node, for callers that need more than its move */
    bool with_heads; /* resolving finds the heads, even if it counts no sizes */
    int modes;       /* values kept for each cluster that spans tiles, or 0 */
    uint32_t move_count;
    int digits; /* of the largest move */
    /* For each word. */
    smc_runs *runs;
    uint32_t *first;
    uint64_t *moves; /* `digits` per word: first the coins of isolated runs, then all moves */
    /* For each node. */
    uint32_t *parent;
    uint8_t *coin;
    uint64_t *shared; /* a bit: it heads a tile's part of a cluster that spans tiles */
    /* Totals of such clusters, at their roots. */
    _Atomic uint32_t *shared_size;
    _Atomic int64_t *shared_moment;
} smc_forest;

/* What becomes of the coins. A cluster makes its root's move, unless this says otherwise. */
typedef struct {
    /* The root of the only cluster to flip, or SMC_BY_COINS. SMC_NO_NODE only counts the sizes. */
    uint32_t chosen;
    uint8_t opposing_ranks, opposing_move; /* roots of a rank below the first make this move */
    uint64_t oppose_left; /* isolated runs that start here flip opposite to their left neighbour */
} smc_flip_rule;

#define SMC_BY_COINS UINT32_MAX
#define SMC_NO_NODE (UINT32_MAX - 1)
#define SMC_FAIR_COINS ((smc_flip_rule){.chosen = SMC_BY_COINS})

/* One thread's view of the tile that it resolved last, indexed by node - smc_forest_ghost(tile). A
 * head is the first run of a part of a cluster that hangs together within the tile. */
typedef struct {
    uint8_t *move;
    uint32_t *head;
    uint32_t *size; /* sites under each head; NULL to skip them */
    smc_flip_rule rule;
    smc_prefetcher prefetcher; /* for the flips that follow this scalar work */
} smc_resolution;

double smc_forest_bytes(const smc_model *model, const smc_tiling *tiling, uint32_t max_moves);

/* It has bonds and moves for each of the sweeps that are made together. False if memory ran out;
 * release in either case. */
bool smc_forest_init(smc_forest *forest, const smc_lattice *lattice, const smc_tiling *tiling,
                     uint32_t max_moves);
void smc_forest_release(smc_forest *forest);

/* Makes room for so many values for each cluster that spans tiles. False if memory ran out. */
bool smc_forest_keep_moments(smc_forest *forest, const smc_tiling *tiling, int modes);

static inline int smc_sweeps_together(const smc_model *model) {
    return SMC_MIN(model->components, SMC_MAX_TOGETHER);
}

/* Points a copy of the forest at the bonds and moves of one of those sweeps. */
static inline void smc_forest_select(smc_forest *forest, int sweep) {
    forest->bonds.bits +=
        (size_t)sweep * (size_t)smc_bond_planes(forest->bonds.lattice) * forest->bonds.pitch;
    forest->moves += (size_t)sweep * forest->bonds.pitch;
}

/* Joins the clusters of two nodes. Lock-free: any number of threads may call it at once. */
void smc_forest_join(const smc_forest *forest, uint32_t a, uint32_t b);

/* Room for the nodes of so many words, their ghost, and the overrun of vector stores. */
static inline size_t smc_forest_room(size_t words) {
    return (words + 2) * SMC_WORD;
}

static inline size_t smc_forest_nodes(const smc_tiling *tiling) {
    return (size_t)tiling->words * SMC_WORD + tiling->max_count * smc_forest_room(0);
}

/* A tile's first node. */
static inline uint32_t smc_forest_ghost(smc_tile tile) {
    return (tile.begin + 2 * tile.index) * SMC_WORD;
}

/* One past the last node of a word. */
static inline uint32_t smc_forest_end(const smc_forest *forest, size_t word) {
    return forest->first[word] + (uint32_t)__builtin_popcountll(forest->runs[word].nodes);
}

/* Only while nobody joins. */
static inline uint32_t smc_forest_root(const smc_forest *forest, uint32_t node) {
    while (forest->parent[node] != node) node = forest->parent[node];
    return node;
}

/* The node of a site; for one in an isolated run, the node before. */
static inline uint32_t smc_forest_node(const smc_forest *forest, size_t site) {
    const uint64_t up_to_site = forest->runs[site / SMC_WORD].nodes
                                << (SMC_WORD - 1 - site % SMC_WORD);
    return forest->first[site / SMC_WORD] + (uint32_t)__builtin_popcountll(up_to_site) - 1;
}

/* The first sites of the runs that have another bond, or more than SMC_ISOLATED_RUN sites. */
static inline uint64_t smc_nodes_among(uint64_t bonded, uint64_t continued) {
    const uint64_t reaches_1 = continued >> 1;
    const uint64_t reaches_2 = reaches_1 & reaches_1 >> 1;
    bonded |= reaches_1 & bonded >> 1;
    bonded |= reaches_2 & (bonded | reaches_2) >> 2;
    return bonded & ~continued;
}

/* The sites whose runs are nodes. */
static inline uint64_t smc_runs_in_nodes(smc_runs runs) {
    return runs.nodes | smc_bits_reached(runs.nodes, runs.continued);
}

/* SMC_NO_NODE for a site in an isolated run. Two steps without a branch reach most roots. */
SMC_INLINE uint32_t smc_forest_root_of_site(const smc_forest *forest, uint32_t site) {
    const uint32_t root =
        smc_forest_root(forest, forest->parent[forest->parent[smc_forest_node(forest, site)]]);
    return smc_runs_in_nodes(forest->runs[site / SMC_WORD]) >> site % SMC_WORD & 1 ? root
                                                                                   : SMC_NO_NODE;
}

#endif
