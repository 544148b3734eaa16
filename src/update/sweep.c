#include "update/sweep.h"

#include "rng/frames.h"

#include <string.h>

/* Turns alone can make a finite group, so every fourth frame is drawn afresh. */
enum { FRESH_EVERY = 4 };

static const double *turned_frame(smc_worker *worker, uint64_t number, int n) {
    smc_frame *frame = &worker->turned_frame;
    const uint64_t fresh = number - number % FRESH_EVERY;
    if (frame->address < fresh || frame->address > number) {
        frame->address = fresh;
        smc_frame_draw(smc_stream_for(worker->chain->seed, fresh, SMC_FOR_TURN), n, n, frame->axes);
    }
    while (frame->address < number)
        smc_frame_turn(smc_stream_for(worker->chain->seed, ++frame->address, SMC_FOR_TURN), n,
                       frame->axes);
    return frame->axes;
}

/* A frame is drawn at the tick of its first axis. */
static const double *random_frame(smc_worker *worker, const smc_cluster_options *options, int n) {
    smc_frame *frame = &worker->frame;
    const uint64_t tick = worker->tick - (uint64_t)options->axis;
    if (frame->address != tick || options->axis == 0)
        smc_frame_draw(smc_stream_for(worker->chain->seed, tick, SMC_FOR_DIRECTION), n,
                       options->axes, frame->axes);
    frame->address = tick;
    return frame->axes;
}

void smc_sweep_choose_axis(smc_worker *worker, smc_rule *rule, const smc_cluster_options *options) {
    if (rule->colours) {
        const uint64_t pairings = (uint64_t)smc_potts_pairings(rule->colours);
        rule->pairing =
            (int)smc_stream_below(smc_worker_stream(worker, SMC_FOR_PAIRING), 0, pairings);
        return;
    }
    const int n = worker->chain->lattice.model.components;
    const double *axes = options->balanced && options->axes > 1
                             ? turned_frame(worker, options->frame_number, n)
                             : random_frame(worker, options, n);
    for (int c = 0; c < n; c++) rule->axis[c] = (float)axes[options->axis * n + c];
}

/* A word's coins are the block with its number. */
static void toss_coins(const smc_worker *worker, smc_tile tile) {
    enum { BLOCKS = 128 };
    _Static_assert(sizeof(smc_coins) == sizeof(smc_block), "one block a word");
    const smc_chain *chain = worker->chain;
    uint32_t random[BLOCKS * SMC_BLOCK_WORDS];
    for (uint32_t first = tile.begin; first < tile.end; first += BLOCKS) {
        const uint32_t count = SMC_MIN(BLOCKS, tile.end - first);
        chain->kernels->random_blocks(smc_worker_stream(worker, SMC_FOR_COIN), first, count,
                                      random);
        memcpy(chain->forest.coins + first, random, count * sizeof(smc_coins));
    }
}

typedef struct {
    const smc_rule *rule;
    smc_forest forest;
} labelling;

static void draw_bonds(smc_worker *worker, smc_tile tile, void *context) {
    const labelling *job = context;
    const smc_chain *chain = worker->chain;
    toss_coins(worker, tile);
    smc_batch batch;
    while (smc_tile_take_batch(&chain->lattice, &tile, &batch))
        chain->kernels->make_bonds(&chain->lattice, job->rule, &batch, job->forest.links);
}

static void label_tile(smc_worker *worker, smc_tile tile, void *context) {
    worker->chain->kernels->label_tile(&((const labelling *)context)->forest, tile);
}

static void join_borders(smc_worker *worker, smc_tile tile, void *context) {
    worker->chain->kernels->join_borders(&((const labelling *)context)->forest, tile);
}

void smc_sweep_label(smc_worker *worker, const smc_rule *rule, bool all_nodes) {
    static smc_tile_work *const STAGES[] = {draw_bonds, label_tile, join_borders};
    labelling job = {rule, worker->chain->forest};
    job.forest.all_nodes = all_nodes;
    for (size_t stage = 0; stage < SMC_COUNT(STAGES); stage++) {
        smc_worker_each_tile(worker, STAGES[stage], &job);
        smc_worker_wait(worker);
    }
}

void smc_sweep_prepare_sums(smc_worker *worker) {
    smc_sums_clear(&worker->sums, &worker->chain->lattice.model);
    worker->interiors_summed = true;
}

static void flip_words(const smc_chain *chain, const smc_rule *rule, smc_tile words) {
    const smc_lattice *lattice = &chain->lattice;
    smc_batch batch;
    while (smc_tile_take_batch(lattice, &words, &batch)) {
        chain->kernels->flip(lattice, rule, &batch, chain->forest.flips);
        for (uint32_t i = 0; i < batch.count && lattice->model.dim > 1; i++)
            if (batch.span[i].end == lattice->row_segments)
                smc_lattice_wrap_row(lattice, batch.span[i].row);
    }
}

/* Works through the tile in parts small enough to stay in cache from one step to the next. */
uint64_t smc_sweep_flip_tile(smc_worker *worker, const smc_rule *rule, smc_tile tile,
                             smc_resolution resolution) {
    enum { PART_WORDS = 64, CACHED_BYTES = 1 << 19 };
    const smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    const uint32_t unit = chain->tiling.unit_words;
    const uint32_t part_words = SMC_MAX(PART_WORDS / unit, 1) * unit;
    const size_t row_bytes = (size_t)lattice->model.components * lattice->pitch * sizeof(float);
    const bool fetch =
        lattice->model.dim > 1 && row_bytes * lattice->rows > (size_t)worker->team * CACHED_BYTES;
    resolution.upcoming_lines = fetch ? row_bytes / SMC_CACHE_LINE / lattice->row_words : 0;
    uint32_t summed = smc_tile_interior(lattice, tile).begin;
    uint64_t squares = 0;
    for (smc_tile part = {tile.begin, 0}; part.begin < tile.end; part.begin = part.end) {
        part.end = SMC_MIN(part.begin + part_words, tile.end);
        resolution.upcoming =
            (const char *)smc_lattice_line(lattice, part.begin / lattice->row_words);
        squares += chain->kernels->resolve(&chain->forest, tile, part, &resolution);
        flip_words(chain, rule, part);
        if (!worker->interiors_summed) continue;
        const uint32_t ready =
            SMC_MAX(summed, smc_tile_interior(lattice, (smc_tile){tile.begin, part.end}).end);
        smc_worker_sum(worker, (smc_tile){summed, ready});
        summed = ready;
    }
    return squares;
}

void smc_sweep_tally_moments(smc_chain *chain, const double *squares, double count) {
    const smc_model *model = &chain->lattice.model;
    const double factor = model->components / (count * SMC_SUM_SCALE * SMC_SUM_SCALE);
    chain->tally.chi += factor * squares[0];
    chain->tally.chi_prime += factor * smc_modes_lowest(model, squares);
    chain->tally.estimates++;
}
