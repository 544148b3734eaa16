/* Parallel labels, coins and sizes, and floods, against a breadth-first search. */
#include "helpers/helpers.h"

#include <stdlib.h>
#include <string.h>

typedef enum { EMPTY, FULL, SPARSE, CRITICAL, DENSE, WRAPPING, SPIRAL, PATTERNS } pattern;

static const char *const SIZES[] = {"3x3",      "4x5",     "8x8",       "16x13",     "64x9",
                                    "65x12",    "66x7",    "129x40",    "200x31",    "33x17",
                                    "32x33",    "16x9x5",  "5x4x7",     "8x8x8",     "3x3x3x3",
                                    "70x3x4x5", "3 dim=1", "129 dim=1", "1000 dim=1"};

typedef struct {
    smc_sim *sim;
    const smc_lattice *lattice;
    smc_forest forest;
    size_t volume;
    uint8_t *bonded; /* [site][mu][distance - 1], the test's own record */
    size_t *first;   /* the lowest site of each site's cluster */
    size_t *size;    /* by that site */
} graph;

static bool bit_of(const uint64_t *masks, size_t site) {
    return masks[site / SMC_WORD] >> site % SMC_WORD & 1;
}

static uint8_t *bond_at(const graph *g, size_t site, int mu, int distance) {
    return &g->bonded[(site * SMC_MAX_DIM + (size_t)mu) * SMC_REACH + (size_t)distance - 1];
}

/* Kinds 0, 1 and 2 are a cell's bonds 0-1, 0-2 and 1-2. */
static void add_bond(const graph *g, size_t site, int mu, int kind) {
    int link = 0;
    while (g->lattice->link[link].offset[mu] != 1) link++;
    uint64_t *plane = kind == 2 ? smc_cell_plane(&g->forest.bonds, link)
                                : smc_bond_plane(&g->forest.bonds, link + kind);
    plane[site / SMC_WORD] |= (uint64_t)1 << site % SMC_WORD;
    *bond_at(g, kind == 2 ? site_along(&g->lattice->model, site, mu, 1) : site, mu,
             kind == 1 ? 2 : 1) = 1;
}

/* One path that winds inwards in the first plane: the longest chain of joins there can be. */
static void add_spiral(const graph *g) {
    const smc_model *model = &g->lattice->model;
    int length[2] = {(int)model->side[0] - 1, model->dim > 1 ? (int)model->side[1] - 1 : 0};
    size_t site = 0;
    for (int leg = 0; length[leg % 2] > 0; leg++) {
        for (int i = 0; i < length[leg % 2]; i++) {
            const size_t next = site_along(model, site, leg % 2, leg % 4 < 2 ? 1 : -1);
            add_bond(g, leg % 4 < 2 ? site : next, leg % 2, 0);
            site = next;
        }
        length[leg % 2] -= leg == 0 ? 0 : 2;
    }
}

static void add_pattern(const graph *g, pattern kind, gsl_rng *rng) {
    static const double DENSITY[PATTERNS] = {
        [FULL] = 1, [SPARSE] = 0.3, [CRITICAL] = 0.85, [DENSE] = 0.99};
    const smc_model *model = &g->lattice->model;
    const double near =
        kind == SPARSE || kind == CRITICAL ? DENSITY[kind] / model->dim : DENSITY[kind];
    for (size_t site = 0; site < g->volume; site++)
        for (int i = 0; i < 3 * model->dim; i++) {
            const bool wraps = site_along(model, site, i / 3, i % 3 ? 2 : 1) < site;
            const double probability = kind == WRAPPING        ? 0.6 * wraps
                                       : i % 3 && kind != FULL ? near / 12
                                                               : near;
            if (gsl_rng_uniform(rng) < probability) add_bond(g, site, i / 3, i % 3);
        }
    if (kind == SPIRAL) add_spiral(g);
}

static void search_from(const graph *g, size_t start, size_t *queue) {
    const smc_model *model = &g->lattice->model;
    size_t count = 1;
    g->first[start] = queue[0] = start;
    for (size_t at = 0; at < count; at++)
        for (int i = 0; i < 4 * model->dim; i++) {
            const int distance = i % 2 + 1;
            const size_t other = site_along(model, queue[at], i / 4, i & 2 ? -distance : distance);
            if (g->first[other] != SIZE_MAX ||
                !*bond_at(g, i & 2 ? other : queue[at], i / 4, distance))
                continue;
            g->first[other] = start;
            queue[count++] = other;
        }
    g->size[start] = count;
}

static graph graph_of(const char *size, const char *tiling, pattern kind, unsigned long seed) {
    graph g = {.sim = sim_of("size=%s beta=1 start=cold %s", size, tiling)};
    g.lattice = &g.sim->chain->lattice;
    g.forest = g.sim->chain->forest;
    g.forest.bonds.cells = true;
    g.forest.move_count = 2;
    g.forest.digits = 1;
    g.volume = (size_t)smc_model_volume(&g.lattice->model);
    g.bonded = calloc(g.volume, (size_t)SMC_MAX_DIM * SMC_REACH);
    g.first = calloc(3 * g.volume, sizeof *g.first);
    ck_assert(g.bonded && g.first);
    g.size = g.first + g.volume;
    gsl_rng *rng = test_rng(seed);
    add_pattern(&g, kind, rng);
    gsl_rng_free(rng);
    memset(g.first, 0xff, g.volume * sizeof *g.first);
    for (size_t site = 0; site < g.volume; site++)
        if (g.first[site] == SIZE_MAX) search_from(&g, site, g.size + g.volume);
    return g;
}

static void release(const graph *g) {
    free(g->first);
    free(g->bonded);
    smc_sim_free(g->sim);
}

static void label_stage(smc_worker *worker, smc_tile tile, void *forest) {
    worker->chain->kernels->label_tile(forest, tile);
    worker->chain->kernels->toss_coins(forest, tile, (smc_stream){0});
}

static void border_stage(smc_worker *worker, smc_tile tile, void *forest) {
    worker->chain->kernels->join_borders(forest, tile);
}

static void resolve_stage(smc_worker *worker, smc_tile tile, void *forest) {
    const smc_resolution resolution = {worker->move, worker->head, worker->size,
                                       .rule = SMC_FAIR_COINS};
    for (smc_tile part = tile; part.begin < tile.end; part.begin = part.end) {
        part.end = SMC_MIN(part.begin + 5, tile.end);
        worker->cluster_sites += worker->chain->kernels->resolve(forest, tile, part, &resolution);
    }
}

static void label_all(smc_worker *worker, void *forest) {
    static smc_tile_work *const STAGES[] = {label_stage, border_stage, resolve_stage};
    worker->cluster_sites = 0;
    for (size_t stage = 0; stage < SMC_COUNT(STAGES); stage++) {
        smc_worker_each_tile(worker, STAGES[stage], forest);
        smc_worker_wait(worker);
    }
}

/* A site's root must be the node of its cluster's lowest site, and its flip that site's coin. */
static size_t count_mistakes(const graph *g) {
    size_t mistakes = 0;
    uint64_t squares = 0;
    for (size_t site = 0; site < g->volume; site++) {
        const size_t first = g->first[site];
        const uint64_t nodes = g->forest.runs[first / SMC_WORD].nodes;
        const bool is_node = nodes >> first % SMC_WORD & 1;
        /* Each word has a block of coins: by the number of the node in it, and by the site. */
        const size_t bit =
            is_node ? (size_t)__builtin_popcountll(nodes << (SMC_WORD - 1 - first % SMC_WORD)) - 1
                    : SMC_WORD + first % SMC_WORD;
        const smc_block coins = smc_stream_block((smc_stream){0}, (uint32_t)(first / SMC_WORD));
        mistakes += (coins.word[bit / 32] >> bit % 32 & 1) != bit_of(g->forest.moves, site);
        mistakes += is_node ? smc_forest_root(&g->forest, smc_forest_node(&g->forest, site)) !=
                                  smc_forest_node(&g->forest, first)
                            : g->forest.all_nodes || site - first >= SMC_ISOLATED_RUN;
        squares += g->size[first];
    }
    for (int i = 0; i < g->sim->chain->workers[0].team; i++)
        squares -= g->sim->chain->workers[i].cluster_sites;
    return mistakes + (squares != 0);
}

START_TEST(labels_equal_breadth_first_search) {
    static const char *const TILINGS[] = {"threads=1", "threads=2 tile=1", "threads=8 tile=200",
                                          "threads=3 tile=1000"};
    for (size_t i = 0; i < PATTERNS * SMC_COUNT(TILINGS); i++) {
        graph g = graph_of(SIZES[_i], TILINGS[i / PATTERNS], (pattern)(i % PATTERNS), i);
        for (size_t k = 0; kernel_set(k / 2); k++) {
            g.sim->chain->kernels = kernel_set(k / 2);
            g.forest.all_nodes = k % 2;
            smc_chain_work(g.sim->chain, label_all, &g.forest);
            ck_assert_msg(count_mistakes(&g) == 0, "size %s, case %zu, variant %zu", SIZES[_i], i,
                          k);
        }
        release(&g);
    }
}
END_TEST

/* One word a tile sends nearly every join through the compare-and-swap, from all threads at once.
 */
START_TEST(contended_joins_lose_nothing) {
    graph g = graph_of("256x256", "threads=4 tile=1", CRITICAL, 1);
    for (int round = 0; round < 100; round++) {
        smc_chain_work(g.sim->chain, label_all, &g.forest);
        ck_assert_uint_eq(count_mistakes(&g), 0);
    }
    release(&g);
}
END_TEST

typedef struct {
    const graph *g;
    smc_bonds shown;
} lazy_links;

static void reveal(void *context, const uint32_t *segment, size_t count) {
    const lazy_links *lazy = context;
    for (int plane = 0; plane < smc_bond_planes(lazy->g->lattice); plane++)
        for (const uint32_t *s = segment; s < segment + count; s++)
            ((smc_segment_bits *)smc_bond_plane(&lazy->shown, plane))[*s] =
                ((smc_segment_bits *)smc_bond_plane(&lazy->g->forest.bonds, plane))[*s];
}

/* Floods from several seeds: each gives its size once, and the first of the largest is marked. */
static size_t count_flood_mistakes(const graph *g, const smc_kernels *kernels, smc_flood *flood,
                                   size_t first_seed) {
    bool *found = calloc(g->volume, sizeof *found);
    uint64_t *marks = calloc(g->lattice->words + 1, sizeof *marks);
    ck_assert(found && marks);
    size_t mistakes = 0;
    size_t largest = g->first[first_seed];
    for (size_t seed = first_seed; seed < g->volume; seed += 1 + g->volume / 5) {
        const size_t first = g->first[seed];
        mistakes += kernels->flood(flood, (uint32_t)seed) != (found[first] ? 0 : g->size[first]);
        found[first] = true;
        if (g->size[first] > g->size[largest]) largest = first;
    }
    kernels->mark_largest(flood, marks, NULL);
    for (size_t site = 0; site < g->lattice->words * (size_t)SMC_WORD; site++)
        mistakes += bit_of(marks, site) != (site < g->volume && g->first[site] == largest);
    free(marks);
    free(found);
    return mistakes;
}

/* Bonds that a flood has not asked for are all set, so that any use of them shows. */
static size_t try_floods(const graph *g, const smc_kernels *kernels, uint32_t width, uint32_t rows,
                         bool lazily) {
    const size_t bytes =
        g->forest.bonds.pitch * (size_t)smc_bond_planes(g->lattice) * sizeof(uint64_t);
    lazy_links lazy = {g, g->forest.bonds};
    smc_bricks bricks;
    smc_flood flood;
    lazy.shown.bits = malloc(bytes + 1);
    ck_assert(lazy.shown.bits && smc_bricks_init(&bricks, g->lattice, width, rows));
    ck_assert(
        smc_flood_init(&flood, g->lattice->coupled, kernels->lanes, bricks.count, bricks.count));
    size_t mistakes = 0;
    for (size_t seed = 0; seed < g->volume; seed += 1 + g->volume / 13) {
        memset(lazy.shown.bits, 0xff, bytes);
        smc_flood_begin(&flood, &bricks, lazily ? &lazy.shown : &g->forest.bonds);
        if (lazily) flood.source = reveal, flood.context = &lazy;
        mistakes += count_flood_mistakes(g, kernels, &flood, seed);
    }
    smc_flood_release(&flood);
    smc_bricks_release(&bricks);
    free(lazy.shown.bits);
    return mistakes;
}

START_TEST(floods_equal_breadth_first_search) {
    for (int kind = 0; kind < PATTERNS; kind++) {
        const graph g = graph_of(SIZES[_i], "", (pattern)kind, (unsigned long)kind);
        for (size_t k = 0; kernel_set(k); k++) {
            const smc_kernels *kernels = kernel_set(k);
            ck_assert_msg(
                try_floods(&g, kernels, SMC_BRICK_WIDTH, kernels->lanes, false) +
                        try_floods(&g, kernels, SMC_SEGMENT, SMC_MIN(kernels->lanes, 8), true) ==
                    0,
                "size %s, pattern %d, %s", SIZES[_i], kind, kernels->name);
        }
        release(&g);
    }
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, labels_equal_breadth_first_search, SIZES);
    tcase_add_test(tests, contended_joins_lose_nothing);
    ADD_LOOP(tests, floods_equal_breadth_first_search, SIZES);
}
