/* Thread scaling: the measured curve, and the costs that will shape it on more cores. */
#include "timing.h"

#include <omp.h>
#include <stdlib.h>

enum { MAX_COUNTS = 16 };

static void report_curve(const char *settings) {
    int threads[MAX_COUNTS];
    smc_sim *sim[MAX_COUNTS];
    double ns[MAX_COUNTS][TURNS];
    size_t counts = 0;
    for (int t = 1; t < omp_get_max_threads(); t *= 2) threads[counts++] = t;
    threads[counts++] = omp_get_max_threads();
    for (size_t i = 0; i < counts; i++)
        sim[i] = prepared("beta=1.6 update=sw %s threads=%d", settings, threads[i]);
    for (int t = 0; t < TURNS; t++)
        for (size_t i = 0; i < counts; i++) ns[i][t] = take_turn(sim[i], 0.1);
    printf("%s\n threads    used  ns/site  speed-up\n", settings);
    for (size_t i = 0; i < counts; i++) {
        printf("%8d %7d %8.2f %9.2f\n", threads[i], sim[i]->chain->tiling.threads,
               median(ns[i], TURNS), median(ns[0], TURNS) / median(ns[i], TURNS));
        smc_sim_free(sim[i]);
    }
}

void report_scaling(int count, char **words) {
    static const char *const CASES[] = {"size=128",
                                        "size=512",
                                        "size=2048",
                                        "size=1024 update=auto",
                                        "size=1024 update=ohb",
                                        "size=256 beta=1.7 update=wolff"};
    for (int i = 0; i < count; i++) report_curve(words[i]);
    for (size_t i = 0; count == 0 && i < SMC_COUNT(CASES); i++) report_curve(CASES[i]);
}

/* Each successful compare-and-swap removes one root. */
static size_t count_roots(const smc_forest *forest) {
    size_t roots = 0;
    for (uint32_t word = 0; word < forest->bonds.lattice->words; word++)
        for (uint32_t node = forest->first[word]; node < smc_forest_end(forest, word); node++)
            roots += forest->parent[node] == node;
    return roots;
}

static size_t count_border_unions(smc_chain *chain) {
    chain->forest.bonds.cells = chain->workers->rule[1]->leading.update_count >
                                chain->workers->rule[0]->leading.update_count;
    for (uint32_t i = 0; i < chain->tiling.count; i++)
        chain->kernels->label_tile(&chain->forest, smc_tiling_tile(&chain->tiling, i));
    const size_t before = count_roots(&chain->forest);
    for (uint32_t i = 0; i < chain->tiling.count; i++)
        chain->kernels->join_borders(&chain->forest, smc_tiling_tile(&chain->tiling, i));
    return before - count_roots(&chain->forest);
}

static double count_barriers(smc_sim *sim) {
    enum { STEPS = 32 };
    const smc_record *record = sim->record;
    const unsigned before = atomic_load(&sim->chain->barrier.round);
    if (!smc_sim_advance(sim, UINT32_MAX, record->cursor.steps + STEPS)) abort();
    return (double)(atomic_load(&sim->chain->barrier.round) - before - 1) / STEPS;
}

/* What does not shrink with more threads: a step on a tiny lattice is nearly all fixed cost (the
 * direction, the row of results), and the leader adds up one set of sums for each thread. */
static double serial_seconds(const smc_sim *wide, const char *update) {
    enum { REPEATS = 1000 };
    smc_sim *tiny = prepared("size=3 beta=1.6 threads=1 update=%s", update);
    const double fixed = 9e-9 * take_turn(tiny, 0.1);
    smc_sim_free(tiny);
    smc_chain *chain = wide->chain;
    const double start = smc_seconds();
    for (int r = 0; r < REPEATS; r++)
        for (int i = 0; i < chain->tiling.threads; i++)
            smc_sums_add(&chain->sums, &chain->workers[i].sums, r % 2 ? -1 : 1,
                         &chain->lattice.model);
    return fixed + (smc_seconds() - start) / REPEATS;
}

void report_parallel_costs(int count, char **words) {
    const char *threads = count > 0 ? words[0] : "64";
    const char *update = count > 1 ? words[1] : "sw";
    smc_sim *wide = prepared("size=1024 beta=1.6 update=%s threads=%s", update, threads);
    const double volume = smc_model_volume(&wide->record->settings.model);
    smc_sim *tiled = prepared("size=1024 beta=1.6 update=%s threads=1 tile=%.0f", update,
                              ceil(volume / wide->chain->tiling.count));
    smc_sim *usual = prepared("size=1024 beta=1.6 update=%s threads=1", update);
    double ns[2][TURNS];
    for (int t = 0; t < TURNS; t++) {
        ns[0][t] = take_turn(usual, 0.1);
        ns[1][t] = take_turn(tiled, 0.1);
    }
    const double serial = serial_seconds(wide, update);
    printf("L = 1024, %s, with the %u tiles of %s threads\n", update, wide->chain->tiling.count,
           threads);
    printf("barriers per step       %.2f\n", count_barriers(wide));
    printf("cross-tile unions       %zu per sweep\n", count_border_unions(tiled->chain));
    printf("work on one thread      %.2f ns per site, against %.2f with the usual tiles\n",
           median(ns[1], TURNS), median(ns[0], TURNS));
    printf("serial work             %.1f us per step, %.3f%% of a step on one thread\n",
           1e6 * serial, 100 * serial / (1e-9 * volume * median(ns[0], TURNS)));
    smc_sim_free(wide);
    smc_sim_free(tiled);
    smc_sim_free(usual);
}
