/* The first two stages of labelling. Both walk the same links: label_tile takes those that need
 * nothing outside the tile, join_borders the others. */
#include "kernels/kernels.h"
#include "kernels/simd.h"

typedef struct {
    const smc_forest *forest;
    uint32_t *parent;
    smc_tile tile;
    bool at_borders;
} walk;

SMC_INLINE bool in_tile(const walk *w, uint32_t word) {
    return word - w->tile.begin < w->tile.end - w->tile.begin;
}

/* Nearly every node is within two steps of its root, so those are taken without a branch, and
 * joining a cluster to itself is done rather than tested for. */
SMC_INLINE void join(const walk *w, uint32_t a, uint32_t b) {
    if (w->at_borders) {
        smc_forest_join(w->forest, a, b);
        return;
    }
    uint32_t *parent = w->parent;
    uint32_t root_a = parent[parent[a]];
    uint32_t root_b = parent[b];
    while (SMC_RARELY((parent[root_a] ^ root_a) | (parent[root_b] ^ root_b))) {
        root_a = parent[root_a] = parent[parent[root_a]];
        root_b = parent[root_b] = parent[parent[root_b]];
    }
    const uint32_t root = SMC_MIN(root_a, root_b);
    parent[root_a] = parent[root_b] = parent[b] = root;
}

SMC_INLINE uint32_t run_at(uint32_t word, uint64_t starts, uint64_t up_to_site) {
    return word * SMC_WORD - 1 + (uint32_t)__builtin_popcountll(starts & up_to_site);
}

/* Bonds between the same sites of two words. Of several between one pair of runs, one is enough. */
SMC_INLINE void join_words(const walk *w, uint32_t from, uint32_t to, uint64_t bonds) {
    const uint64_t from_starts = w->forest->starts[from];
    const uint64_t to_starts = w->forest->starts[to];
    for (bonds &= ~smc_bits_reached(bonds, ~(from_starts | to_starts)); bonds; bonds &= bonds - 1) {
        const uint64_t up_to_site = bonds ^ (bonds - 1);
        join(w, run_at(from, from_starts, up_to_site), run_at(to, to_starts, up_to_site));
    }
}

/* Bonds from site x + near_end to x + far_end of a row, for each bit x; they may leave the word. */
SMC_INLINE void join_sites(const walk *w, uint32_t row, uint32_t column, uint64_t bonds,
                           int near_end, int far_end) {
    const smc_lattice *lattice = w->forest->lattice;
    for (; bonds; bonds &= bonds - 1) {
        const uint32_t x = column * SMC_WORD + (uint32_t)__builtin_ctzll(bonds);
        const uint32_t a = smc_lattice_shift(lattice, x, near_end);
        const uint32_t b = smc_lattice_shift(lattice, x, far_end);
        const uint32_t first = row * lattice->row_words;
        const bool inside = in_tile(w, first + a / SMC_WORD) && in_tile(w, first + b / SMC_WORD);
        if (inside != w->at_borders)
            join(w, smc_forest_node(w->forest, row, a), smc_forest_node(w->forest, row, b));
    }
}

SMC_INLINE void join_along_x(const walk *w, uint32_t row, uint32_t column, const smc_links *links) {
    const uint64_t sites = smc_lattice_word_sites(w->forest->lattice, column);
    join_sites(w, row, column, links->near & ~(sites >> 1), 0, 1);
    join_sites(w, row, column, links->next & ~(sites >> 2), 1, 2);
    join_sites(w, row, column, links->far, 0, 2);
}

SMC_INLINE void join_word(const walk *w, uint32_t row, uint32_t column) {
    const smc_lattice *lattice = w->forest->lattice;
    const smc_row *place = &lattice->row[row];
    const size_t dim = (size_t)lattice->model.dim;
    const uint32_t word = row * lattice->row_words + column;
    const smc_links *links = w->forest->links;
    if (!w->at_borders || dim == 1) join_along_x(w, row, column, &links[word * dim]);
    for (size_t mu = 1; mu < dim; mu++) {
        const uint32_t near = place->up[mu - 1][0] * lattice->row_words + column;
        const uint32_t far = place->up[mu - 1][1] * lattice->row_words + column;
        /* A short link also belongs to the cell that starts one site behind. */
        const uint32_t cell =
            w->forest->cells ? place->down[mu - 1][0] * lattice->row_words + column : word;
        if ((in_tile(w, near) && in_tile(w, cell)) != w->at_borders)
            join_words(w, word, near, links[word * dim + mu].near | links[cell * dim + mu].next);
        if (in_tile(w, far) != w->at_borders) join_words(w, word, far, links[word * dim + mu].far);
    }
}

SMC_INLINE void join_tile(const smc_forest *forest, smc_tile tile, bool at_borders) {
    const walk w = {forest, forest->parent, tile, at_borders};
    const uint32_t row_words = forest->lattice->row_words;
    uint32_t row = tile.begin / row_words;
    uint32_t column = tile.begin % row_words;
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        join_word(&w, row, column);
        if (++column == row_words) {
            column = 0;
            row++;
        }
    }
}

/* Finds the runs, and makes each its own cluster. */
static void plant_runs(const smc_forest *forest, smc_tile tile) {
    const smc_lattice *lattice = forest->lattice;
    uint32_t column = tile.begin % lattice->row_words;
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        const uint64_t sites = smc_lattice_word_sites(lattice, column);
        const uint64_t starts =
            sites &
            ~smc_links_continued(&forest->links[(size_t)word * (size_t)lattice->model.dim], sites);
        forest->starts[word] = starts;
        forest->shared[word] = 0;
        const uint32_t runs = (uint32_t)__builtin_popcountll(starts);
        for (uint32_t node = word * SMC_WORD; node < word * SMC_WORD + runs; node += LANES) {
            const vuint selves = node + v_lane_numbers();
            memcpy(forest->parent + node, &selves, sizeof selves);
        }
        if (++column == lattice->row_words) column = 0;
    }
}

void SMC_KERNEL(label_tile)(const smc_forest *forest, smc_tile tile) {
    plant_runs(forest, tile);
    join_tile(forest, tile, false);
}

void SMC_KERNEL(join_borders)(const smc_forest *forest, smc_tile tile) {
    if (tile.end - tile.begin < forest->lattice->words) join_tile(forest, tile, true);
}
