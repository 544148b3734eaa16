/* The first two stages of labelling. Each word is joined to those behind it: by label_tile if they
 * come earlier in the same tile, and otherwise by join_borders. */
#include "cluster/kernels.h"
#include "simd/simd.h"

/* A row, and a copy of what the loops need: stores to the parents cannot alias it. */
typedef struct {
    const smc_forest *forest;
    uint32_t *parent;
    smc_runs *runs;
    const smc_links *links;
    size_t dim;
    bool at_borders;
    size_t tile_begin;
    size_t row_words, width;
    size_t first;                          /* the row's first word */
    size_t behind[SMC_MAX_DIM][SMC_REACH]; /* those of the rows behind it */
} walk;

SMC_INLINE const smc_links *links_of(const walk *w, size_t word, size_t mu) {
    return &w->links[word * w->dim + mu];
}

/* Whether the join of two words belongs to this stage. */
SMC_INLINE bool is_due(const walk *w, size_t other, size_t word) {
    return (other >= w->tile_begin && other <= word) != w->at_borders;
}

/* Nearly every node is within two steps of its root, so those are taken without a branch, and
 * joining a cluster to itself is done rather than tested for. */
SMC_INLINE void join(const walk *w, size_t a, size_t b) {
    if (w->at_borders) {
        smc_forest_join(w->forest, (uint32_t)a, (uint32_t)b);
        return;
    }
    uint32_t *parent = w->parent;
    size_t root_a = parent[parent[a]];
    size_t root_b = parent[parent[b]];
    while (SMC_RARELY((parent[root_a] ^ root_a) | (parent[root_b] ^ root_b))) {
        root_a = parent[root_a] = parent[parent[root_a]];
        root_b = parent[root_b] = parent[parent[root_b]];
    }
    const size_t root = SMC_MIN(root_a, root_b);
    parent[root_a] = parent[root_b] = parent[b] = (uint32_t)root;
}

SMC_INLINE size_t node_at(const walk *w, size_t word, uint64_t up_to_site) {
    return word * SMC_WORD - 1 + (size_t)__builtin_popcountll(w->runs[word].nodes & up_to_site);
}

/* Bonds between the same sites of two words. */
SMC_INLINE void join_words(const walk *w, size_t other, size_t word, uint64_t bonds) {
    for (; bonds; bonds &= bonds - 1)
        join(w, node_at(w, other, bonds ^ (bonds - 1)), node_at(w, word, bonds ^ (bonds - 1)));
}

/* The same for a word whose nodes are all still roots. A node's first bond then needs no search:
 * the node just takes a parent from the other side. Returns the other bonds. */
SMC_INLINE uint64_t adopt(const walk *w, size_t other, size_t word, uint64_t bonds) {
    const uint64_t later = bonds & smc_bits_reached(bonds, w->runs[word].continued);

    /* A word's first run is always a node; without it, a count of nodes is an index. */
    const uint64_t other_nodes = w->runs[other].nodes - 1;
    const uint64_t own_nodes = w->runs[word].nodes - 1;
    const uint32_t *parent = w->parent;
    const uint32_t *from = parent + other * SMC_WORD;
    uint32_t *to = w->parent + word * SMC_WORD;
    __asm__("" : "+r"(from), "+r"(to)); /* or GCC adds the offsets anew for each bond */
    for (bonds ^= later; bonds; bonds &= bonds - 1) {
        const uint64_t up_to_site = bonds ^ (bonds - 1);
        to[(size_t)__builtin_popcountll(own_nodes & up_to_site)] =
            parent[from[(size_t)__builtin_popcountll(other_nodes & up_to_site)]];
    }
    return later;
}

/* The short links from the row behind along mu. Each also lies in the cell one row further back. */
SMC_INLINE uint64_t near_from_behind(const walk *w, size_t column, size_t mu) {
    return links_of(w, w->behind[mu][0] + column, mu)->near |
           links_of(w, w->behind[mu][1] + column, mu)->next;
}

SMC_INLINE uint64_t far_from_behind(const walk *w, size_t column, size_t mu) {
    return links_of(w, w->behind[mu][1] + column, mu)->far;
}

SMC_INLINE void join_across_rows(const walk *w, size_t column) {
    const size_t word = w->first + column;
#pragma GCC unroll 3
    for (size_t mu = 1; mu < w->dim; mu++) {
        const size_t near = w->behind[mu][0] + column;
        const size_t far = w->behind[mu][1] + column;
        if (is_due(w, near, word)) {
            /* Of several bonds between one pair of runs, the first is enough. */
            uint64_t bonds = near_from_behind(w, column, mu);
            bonds &= ~smc_bits_reached(bonds, w->runs[near].continued & w->runs[word].continued);
            join_words(w, near, word,
                       mu == 1 && !w->at_borders ? adopt(w, near, word, bonds) : bonds);
        }
        if (is_due(w, far, word)) join_words(w, far, word, far_from_behind(w, column, mu));
    }
}

SMC_INLINE size_t node_of_site(const walk *w, size_t x) {
    return node_at(w, w->first + x / SMC_WORD, UINT64_MAX >> (SMC_WORD - 1 - x % SMC_WORD));
}

SMC_INLINE const smc_links *links_of_site(const walk *w, size_t x) {
    return links_of(w, w->first + x / SMC_WORD, 0);
}

/* The links along x that cross between two words, or the wrap, from sites a and b to c and d. */
SMC_INLINE void join_seam(const walk *w, size_t a, size_t c, size_t d) {
    const size_t b = a + 1;
    const bool inside =
        w->dim > 1 || (a / SMC_WORD >= w->tile_begin && d / SMC_WORD >= w->tile_begin);
    if (inside == w->at_borders) return;
    if ((links_of_site(w, b)->near >> b % SMC_WORD | links_of_site(w, a)->next >> a % SMC_WORD) & 1)
        join(w, node_of_site(w, b), node_of_site(w, c));
    if (SMC_RARELY(links_of_site(w, a)->far >> a % SMC_WORD & 1))
        join(w, node_of_site(w, a), node_of_site(w, c));
    if (SMC_RARELY(links_of_site(w, b)->far >> b % SMC_WORD & 1))
        join(w, node_of_site(w, b), node_of_site(w, d));
}

SMC_INLINE void join_along_x(const walk *w, size_t column, uint64_t sites) {
    const size_t word = w->first + column;
    const size_t x = column * SMC_WORD;
    for (uint64_t far = w->at_borders ? 0 : links_of(w, word, 0)->far & sites >> 2; far;
         far &= far - 1)
        join(w, node_at(w, word, far ^ (far - 1)), node_at(w, word, (far ^ (far - 1)) << 2 | 3));
    if (column > 0) join_seam(w, x - 2, x, x + 1 < w->width ? x + 1 : 0);
    if (column + 1 == w->row_words) join_seam(w, w->width - 2, 0, 1);
}

/* The sites with a bond that leaves their run, or that may have one across a seam. */
SMC_INLINE uint64_t bonded_elsewhere(const walk *w, size_t column, uint64_t sites) {
    const size_t word = w->first + column;
    const uint64_t far = links_of(w, word, 0)->far;
    uint64_t bonded = far | far << 2 | 3 | ~(sites >> 2);
    for (size_t mu = 1; mu < w->dim; mu++)
        bonded |= links_of(w, word, mu)->near | links_of(w, word, mu)->far |
                  links_of(w, w->behind[mu][0] + column, mu)->next |
                  near_from_behind(w, column, mu) | far_from_behind(w, column, mu);
    return bonded & sites;
}

/* Finds a word's runs, and makes each node its own cluster. */
SMC_INLINE void plant(const walk *w, size_t column, uint64_t sites, uint64_t forced) {
    const size_t word = w->first + column;
    const size_t before =
        column ? column * SMC_WORD - 1 : w->width - 1; /* its cell has sites 0 and 1 */
    const uint64_t carried = (links_of_site(w, before)->next >> before % SMC_WORD & 1) << 1;
    const uint64_t continued = (smc_links_continued(links_of(w, word, 0), sites) | carried) & sites;

    /* Pass the news down to the first site, from the next SMC_LONE_RUN - 1 sites of its run. */
    const uint64_t reaches_1 = continued >> 1;
    const uint64_t reaches_2 = reaches_1 & reaches_1 >> 1;
    uint64_t bonded = bonded_elsewhere(w, column, sites) | forced;
    bonded |= reaches_1 & bonded >> 1;
    bonded |= reaches_2 & (bonded | reaches_2) >> 2;
    const uint64_t nodes = bonded & sites & ~continued;
    w->runs[word] = (smc_runs){continued, nodes};
    w->forest->shared[word] = w->forest->pinned[word] = 0;
    vuint selves = (uint32_t)(word * SMC_WORD) + v_lane_numbers();
    uint32_t *parent = w->parent + word * SMC_WORD;
    for (int planted = 0; planted < __builtin_popcountll(nodes); planted += SMC_WORD / 2)
#pragma GCC unroll 4
        for (int i = 0; i < SMC_WORD / 2; i += LANES, parent += LANES, selves += LANES)
            memcpy(parent, &selves, sizeof selves);
}

SMC_INLINE bool enter_row(walk *w, size_t row) {
    bool any_due = !w->at_borders || w->dim == 1;
    w->first = row * w->row_words;
    for (size_t mu = 1; mu < w->dim; mu++)
        for (int k = 0; k < SMC_REACH; k++) {
            w->behind[mu][k] = w->forest->lattice->row[row].down[mu - 1][k] * w->row_words;
            any_due |= is_due(w, w->behind[mu][k], w->first);
        }
    return any_due;
}

SMC_INLINE void walk_tile(const smc_forest *forest, smc_tile tile, bool at_borders, int dim) {
    const smc_lattice *lattice = forest->lattice;
    const uint64_t forced = forest->all_nodes ? UINT64_MAX : 0;
    walk w = {forest,     forest->parent, forest->runs,       forest->links,  (size_t)dim,
              at_borders, tile.begin,     lattice->row_words, lattice->width, 0,
              {{0}}};
    for (size_t row = tile.begin / w.row_words; row * w.row_words < tile.end; row++) {
        if (!enter_row(&w, row)) continue;
        const size_t begin = SMC_MAX(tile.begin, w.first) - w.first;
        const size_t end = SMC_MIN(tile.end - w.first, w.row_words);
        for (size_t column = begin; column < end && !at_borders; column++)
            plant(&w, column, smc_lattice_word_sites(lattice, (uint32_t)column), forced);
        for (size_t column = begin; column < end; column++) join_across_rows(&w, column);
        for (size_t column = begin; column < end; column++)
            join_along_x(&w, column, smc_lattice_word_sites(lattice, (uint32_t)column));
    }
}

void SMC_KERNEL(label_tile)(const smc_forest *forest, smc_tile tile) {
    if (forest->lattice->model.dim == 2)
        walk_tile(forest, tile, false, 2);
    else if (forest->lattice->model.dim == 3)
        walk_tile(forest, tile, false, 3);
    else
        walk_tile(forest, tile, false, forest->lattice->model.dim);
}

void SMC_KERNEL(join_borders)(const smc_forest *forest, smc_tile tile) {
    walk_tile(forest, tile, true, forest->lattice->model.dim);
}
