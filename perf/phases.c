/* Where a step's time goes, by lattice size, beside the machine's floors.
 * The real step runs on one thread, with a stopwatch around each kernel. */
#include "support/os/memory.h"
#include "timing.h"

#include <stdlib.h>

enum {
    BONDS,
    LABELS,
    BORDERS,
    RESOLVE,
    FLOODS,
    FLIP,
    SUMS,
    LOCAL,
    PHASES,
    STEP = PHASES,
    PHILOX,
    MEMORY,
    COLUMNS
};

static const smc_kernels *real;
static const smc_spin_kernels *real_spins;
static double spent[PHASES];

#define TIMED(phase, call)                                                                         \
    const double start = smc_seconds();                                                            \
    call;                                                                                          \
    spent[phase] += smc_seconds() - start

static void timed_bonds(const smc_rule *rule, smc_tile words, const smc_bonds *bonds) {
    TIMED(BONDS, real_spins->make_bonds(rule, words, bonds));
}

static void timed_coins(const smc_forest *forest, smc_tile tile, smc_stream stream) {
    TIMED(LABELS, real->toss_coins(forest, tile, stream));
}

static void timed_labels(const smc_forest *forest, smc_tile tile) {
    TIMED(LABELS, real->label_tile(forest, tile));
}

static void timed_borders(const smc_forest *forest, smc_tile tile) {
    TIMED(BORDERS, real->join_borders(forest, tile));
}

static uint64_t timed_resolve(const smc_forest *forest, smc_tile tile, smc_tile part,
                              const smc_resolution *resolution) {
    TIMED(RESOLVE, const uint64_t squares = real->resolve(forest, tile, part, resolution));
    return squares;
}

static uint32_t timed_flood(smc_flood *flood, uint32_t site) {
    TIMED(FLOODS, const uint32_t size = real->flood(flood, site));
    return size;
}

static size_t timed_marks(const smc_flood *flood, uint64_t *plane, uint32_t *words) {
    TIMED(FLOODS, const size_t count = real->mark_largest(flood, plane, words));
    return count;
}

static void timed_isolated(const smc_bonds *bonds, smc_tile words, uint64_t *moves) {
    TIMED(FLIP, real->oppose_isolated(bonds, words, moves));
}

static void timed_flip(const smc_lattice *lattice, const smc_moves *moves, smc_span span) {
    TIMED(FLIP, real_spins->flip(lattice, moves, span));
}

static void timed_sums(const smc_lattice *lattice, const smc_modes *modes, smc_spans spans,
                       smc_sums *sums) {
    TIMED(SUMS, real_spins->sum(lattice, modes, spans, sums));
}

static void timed_piece(const smc_sampler *sampler, const smc_rows *rows, uint32_t piece) {
    TIMED(LOCAL, real_spins->update_piece(sampler, rows, piece));
}

static void time_phases(smc_sim *sim, double turn[COLUMNS]) {
    real = sim->chain->kernels;
    real_spins = smc_chain_spins(sim->chain);
    smc_kernels timed = *real;
    smc_spin_kernels *spins = &timed.spins[sim->record->settings.model.kind->kernels];
    spins->make_bonds = timed_bonds;
    timed.label_tile = timed_labels;
    timed.toss_coins = timed_coins;
    timed.join_borders = timed_borders;
    timed.flood = timed_flood;
    timed.mark_largest = timed_marks;
    timed.oppose_isolated = timed_isolated;
    timed.resolve = timed_resolve;
    spins->flip = timed_flip;
    spins->sum = timed_sums;
    spins->update_piece = timed_piece;
    for (int phase = 0; phase < PHASES; phase++) spent[phase] = 0;
    const uint64_t before = sim->record->cursor.steps;
    sim->chain->kernels = &timed;
    (void)take_turn(sim, 0.05);
    sim->chain->kernels = real;
    const double site_steps = (double)(sim->record->cursor.steps - before) *
                              smc_model_volume(&sim->record->settings.model);
    for (int phase = 0; phase < PHASES; phase++) turn[phase] = 1e9 * spent[phase] / site_steps;
}

/* The 32 bits per site that the paper's bonds take in two dimensions. */
static double time_philox(void) {
    enum { BLOCKS = 256, CALLS = 4000 };
    uint32_t words[BLOCKS * SMC_BLOCK_WORDS];
    const double start = smc_seconds();
    for (uint32_t i = 0; i < CALLS; i++)
        real->random_blocks((smc_stream){0}, i * BLOCKS, BLOCKS, words);
    return 1e9 * (smc_seconds() - start) / (4.0 * BLOCKS * CALLS);
}

/* One pass that reads and writes as many floats as the spins have. */
static double time_memory(float *spins, size_t floats, size_t volume) {
    const size_t passes = 4000000 / volume + 1;
    const double start = smc_seconds();
    for (size_t pass = 0; pass < passes; pass++) {
        for (size_t i = 0; i < floats; i++) spins[i] = -spins[i];
        __asm__ volatile("" ::: "memory");
    }
    return 1e9 * (smc_seconds() - start) / (double)(passes * volume);
}

static void report_size(size_t side, const char *update) {
    smc_sim *sim = prepared("size=%zu beta=1.6 threads=1 update=%s", side, update);
    const size_t floats = smc_sim_spins(sim, NULL, 0);
    float *spins = smc_allocate(floats, sizeof *spins);
    if (!spins || !smc_sim_spins(sim, spins, floats)) abort();
    double column[COLUMNS][TURNS];
    for (int t = 0; t < TURNS; t++) {
        double turn[COLUMNS];
        time_phases(sim, turn);
        turn[STEP] = take_turn(sim, 0.05);
        turn[PHILOX] = time_philox();
        turn[MEMORY] = time_memory(spins, floats, side * side);
        for (int c = 0; c < COLUMNS; c++) column[c][t] = turn[c];
    }
    printf("%5zu", side);
    for (int c = 0; c < COLUMNS; c++) printf(" %7.2f", median(column[c], TURNS));
    printf("\n");
    free(spins);
    smc_sim_free(sim);
}

void report_phases(int count, char **words) {
    const char *update = count > 0 ? words[0] : "sw";
    printf("Symanzik O(3), beta = 1.6, %s, one thread: ns per site and measured step\n"
           "    L   bonds  labels borders resolve  floods    flip    sums   local    step  Philox  "
           "memory\n",
           update);
    for (int i = 1; i < count; i++) report_size(strtoul(words[i], NULL, 10), update);
    for (size_t side = 32; count < 2 && side <= 4096; side *= 2) report_size(side, update);
}
