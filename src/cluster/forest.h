/* Connected components of a set of bonds, by union-find. Knows nothing of spins.
 *
 * A run is a stretch of sites of one word that are bonded along x. A short run with no other bond
 * is a whole cluster, and is dealt with by bit operations, 64 sites at a time. The other runs are
 * the nodes: number i of word w is node 64 w + i. The larger root always hangs under the smaller,
 * so a cluster's root is its first run under any schedule. Once all bonds are drawn, labelling
 * takes three stages, each a loop over tiles, with barriers between:
 *
 *   label_tile     joins within a tile, with plain loads and stores;
 *   join_borders   joins between tiles and across the wrap, with compare-and-swap;
 *   resolve        only reads the forest, and marks the sites of the clusters that flip.
 */
#ifndef SMC_CLUSTER_FOREST_H
#define SMC_CLUSTER_FOREST_H

#include "bonds/links.h"
#include "lattice/tiles.h"

#include <stdatomic.h>

/* The longest run that need not be a node. */
enum { SMC_LONE_RUN = 4 };

/* A bit for each site of a word. */
typedef struct {
    uint64_t continued; /* in the same run as the site before */
    uint64_t nodes;     /* the first sites of the runs that are nodes */
} smc_runs;

/* A cluster flips if the bit of its root, or of a lone run's first site, is set. */
typedef struct {
    uint64_t by_node, by_site;
} smc_coins;

/* The arrays up to `shared` have one entry a word. */
typedef struct {
    const smc_lattice *lattice;
    bool all_nodes; /* make every run a node, for callers that need more than its coin */
    int modes;      /* moments kept for each cluster, or 0 */
    smc_links *links;
    smc_runs *runs;
    smc_coins *coins;
    uint64_t *pinned; /* nodes whose coin holds, whatever the flip rule */
    uint64_t *flips;
    uint64_t *shared; /* nodes that head a tile's part of a cluster that spans tiles */
    uint32_t *parent;
    /* Totals of such clusters, at their roots. */
    _Atomic uint32_t *shared_size;
    _Atomic int64_t *shared_moment;
} smc_forest;

/* What becomes of the coins. */
typedef struct {
    uint32_t chosen; /* the root of the only cluster to flip, or SMC_BY_COINS */
    /* Roots in this pattern, as smc_lean_in_word turns it, take `leaning_coins` unless pinned. */
    uint64_t lean, leaning_coins;
    uint64_t contrary; /* lone runs that start here do the opposite of the site before them */
} smc_flip_rule;

#define SMC_BY_COINS UINT32_MAX
#define SMC_FAIR_COINS ((smc_flip_rule){.chosen = SMC_BY_COINS})

static inline uint64_t smc_lean_in_word(uint64_t lean, uint32_t word) {
    return lean << 27 * word % SMC_WORD | lean >> -(27 * word) % SMC_WORD;
}

/* One thread's view of the tile that it resolved last, indexed by node - 64 * tile.begin. A head
 * is the first run of a part of a cluster that hangs together within the tile. */
typedef struct {
    uint32_t *head; /* 2 * the index of the run's head + the cluster's coin */
    uint32_t *size; /* sites under each head; NULL to skip counting them */
    smc_flip_rule rule;
    /* Memory that the caller needs next, to be fetched while this scalar work goes on. */
    const char *upcoming;
    size_t upcoming_lines; /* cache lines for each word */
} smc_resolution;

double smc_forest_bytes(const smc_model *model, int modes);

/* False if memory ran out; release in either case. */
bool smc_forest_init(smc_forest *forest, const smc_lattice *lattice, int modes);
void smc_forest_release(smc_forest *forest);

/* Joins the clusters of two nodes. Lock-free: any number of threads may call it at once. */
void smc_forest_join(const smc_forest *forest, uint32_t a, uint32_t b);

/* Only while nobody joins. */
static inline uint32_t smc_forest_root(const smc_forest *forest, uint32_t node) {
    while (forest->parent[node] != node) node = forest->parent[node];
    return node;
}

/* The node of site x of a row, whose run must be one. */
static inline uint32_t smc_forest_node(const smc_forest *forest, uint32_t row, uint32_t x) {
    const uint32_t word = row * forest->lattice->row_words + x / SMC_WORD;
    const uint64_t up_to_x = forest->runs[word].nodes << (SMC_WORD - 1 - x % SMC_WORD);
    return word * SMC_WORD + (uint32_t)__builtin_popcountll(up_to_x) - 1;
}

/* How many sites the word has. */
static inline uint32_t smc_forest_word_length(const smc_forest *forest, uint32_t column) {
    return SMC_MIN(SMC_WORD, forest->lattice->width - column * SMC_WORD);
}

#endif
