#include "engine/update/sweep.h"

#include "support/rng/frames.h"

/* Rotations alone can make a finite group, so every fourth frame is a new random one. */
enum { FRESH_EVERY = 4 };

static const double *rotated_frame(smc_worker *worker, uint64_t number, int n) {
    smc_frame *frame = &worker->rotated_frame;
    const uint64_t fresh = number - number % FRESH_EVERY;
    if (frame->address < fresh || frame->address > number) {
        frame->address = fresh;
        smc_frame_draw(smc_stream_for(worker->chain->seed, fresh, SMC_FOR_TURN), n, n, frame->axes);
    }
    while (frame->address < number)
        smc_frame_rotate(smc_stream_for(worker->chain->seed, ++frame->address, SMC_FOR_TURN), n,
                         frame->axes);
    return frame->axes;
}

/* A frame is drawn at the update count of its first axis. */
static const double *random_frame(smc_worker *worker, const smc_cluster_options *options, int n) {
    smc_frame *frame = &worker->frame;
    const uint64_t update_count = worker->update_count - (uint64_t)options->axis;
    if (frame->address != update_count || options->axis == 0)
        smc_frame_draw(smc_stream_for(worker->chain->seed, update_count, SMC_FOR_DIRECTION), n,
                       options->axes, frame->axes);
    frame->address = update_count;
    return frame->axes;
}

static void choose_axis(smc_worker *worker, const smc_cluster_options *options, float *axis) {
    const int n = worker->chain->lattice.model.components;
    if (n == 1) {
        *axis = 1;
        return;
    }
    const double *axes = options->balanced && options->axes > 1
                             ? rotated_frame(worker, options->frame_number, n)
                             : random_frame(worker, options, n);
    for (int c = 0; c < n; c++) axis[c] = (float)axes[options->axis * n + c];
}

smc_sweep smc_sweep_begin(smc_worker *worker, const smc_cluster_options *options, uint32_t moves,
                          const float *seed) {
    smc_chain *chain = worker->chain;
    const smc_model *model = &chain->lattice.model;
    smc_sweep sweep = {chain, &worker->rule[options->cells], chain->forest};
    smc_rule_set_update(sweep.rule, chain->seed, worker->update_count);
    choose_axis(worker, options, sweep.rule->axis);
    if (!smc_model_has_axes(model) && moves == 2)
        sweep.rule->pairing =
            model->kind->choose_pairing(model, smc_worker_stream(worker, SMC_FOR_PAIRING), seed);
    sweep.forest.bonds.cells = sweep.rule->cells;
    sweep.forest.move_count = sweep.rule->moves = moves;
    sweep.forest.digits = smc_move_digits(moves);
    return sweep;
}

static void draw_bonds(smc_worker *worker, smc_tile tile, void *context) {
    const smc_sweep *sweep = context;
    smc_chain_spins(worker->chain)->make_bonds(sweep->rule, tile, &sweep->forest.bonds);
}

static void label_tile(smc_worker *worker, smc_tile tile, void *context) {
    const smc_forest *forest = &((const smc_sweep *)context)->forest;
    worker->chain->kernels->label_tile(forest, tile);
    worker->chain->kernels->toss_coins(forest, tile, smc_worker_stream(worker, SMC_FOR_COIN));
}

static void join_borders(smc_worker *worker, smc_tile tile, void *context) {
    worker->chain->kernels->join_borders(&((const smc_sweep *)context)->forest, tile);
}

void smc_sweep_label(smc_worker *worker, smc_sweep *sweep) {
    static smc_tile_work *const STAGES[] = {draw_bonds, label_tile, join_borders};
    for (size_t stage = 0; stage < SMC_COUNT(STAGES); stage++) {
        smc_worker_each_tile(worker, STAGES[stage], sweep);
        smc_worker_wait(worker);
    }
}

void smc_sweep_prepare_sums(smc_worker *worker) {
    smc_sums_clear(&worker->sums, &worker->chain->lattice.model);
    worker->interiors_summed = true;
}

/* Works through the tile in parts small enough to stay in cache from one step to the next. */
uint64_t smc_sweep_flip_tile(smc_worker *worker, const smc_sweep *sweep, smc_tile tile,
                             smc_flip_rule rule, bool counting) {
    const smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    const smc_resolution resolution = {worker->move, worker->head, counting ? worker->size : NULL,
                                       .rule = rule, .prefetcher = smc_prefetcher_for(lattice)};
    uint32_t summed = smc_tile_interior(lattice, tile).begin;
    uint64_t squares = 0;
    for (smc_tile part = tile; part.begin < tile.end; part.begin = part.end) {
        part.end = SMC_MIN(part.begin + SMC_PART_WORDS, tile.end);
        squares += chain->kernels->resolve(&sweep->forest, tile, part, &resolution);
        smc_chain_spins(chain)->flip(
            lattice, sweep->rule,
            (smc_span){part.begin * SMC_WORD_SEGMENTS, part.end * SMC_WORD_SEGMENTS},
            sweep->forest.moves);
        if (!worker->interiors_summed) continue;
        const uint32_t ready =
            SMC_MAX(summed, smc_tile_interior(lattice, (smc_tile){tile.begin, part.end, 0}).end);
        smc_worker_sum(worker, (smc_tile){summed, ready, 0});
        summed = ready;
    }
    return squares;
}

/* chi = N < sum_C M_C^2 > / V over all clusters, or N < M_C^2 / |C| > for a single one. */
static void add_moments(smc_chain *chain, int workers, bool single, double sites) {
    const smc_model *model = &chain->lattice.model;
    double squares[SMC_MAX_MODES] = {0};
    for (int m = 0; m < chain->forest.modes; m++) {
        smc_int128 sum = 0;
        for (int i = 0; i < workers; i++) sum += chain->workers[i].cluster_moment[m];
        squares[m] = (double)(single ? sum * sum : sum);
    }
    const double factor = model->components / (sites * SMC_SUM_SCALE * SMC_SUM_SCALE);
    chain->cluster_totals.chi += factor * squares[0];
    chain->cluster_totals.chi_prime += factor * smc_modes_lowest(model, squares);
    chain->cluster_totals.estimates++;
}

uint64_t smc_sweep_add_totals(smc_chain *chain, int workers, bool single, bool sizes,
                              bool moments) {
    uint64_t count = 0;
    for (int i = 0; i < workers; i++) count += chain->workers[i].cluster_sites;
    if (sizes) {
        chain->cluster_totals.size += single ? (double)count : (double)count / chain->volume;
        chain->cluster_totals.sizes++;
    }
    if (moments) add_moments(chain, workers, single, single ? (double)count : chain->volume);
    return count;
}
