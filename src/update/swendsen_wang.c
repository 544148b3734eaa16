/* Section II of the paper: choose a direction r, set the bonds, build the clusters, and reflect
 * each with probability 1/2. */
#include "cluster/moments.h"
#include "update/sweep.h"
#include "update/updates.h"

#include <string.h>

typedef struct {
    smc_chain *chain;
    smc_rule rule;
    smc_probes probes; /* none unless the flips are balanced */
    bool recolour, sizes, moments;
} sweep;

static void site_moments(void *context, uint32_t word, int32_t value[][SMC_WORD]) {
    const sweep *job = context;
    const smc_chain *chain = job->chain;
    chain->kernels->moments(&chain->lattice, &chain->modes, job->rule.axis, word, value);
}

static void weigh_clusters(void *context) {
    const sweep *job = context;
    smc_chain *chain = job->chain;
    smc_balance_weigh(&job->probes, chain->probed_root,
                      job->recolour ? (uint32_t)job->rule.colours : 2, &chain->balance);
    if (!job->recolour) smc_balance_set_coins(&chain->balance, &chain->forest);
}

/* The workers share the search for the roots. The weighing takes about a microsecond. */
static void balance_flips(smc_worker *worker, sweep *job) {
    smc_chain *chain = job->chain;
    const uint32_t count = job->probes.count;
    chain->kernels->probe(
        &chain->forest, &job->probes, count * (uint32_t)worker->index / (uint32_t)worker->team,
        count * (uint32_t)(worker->index + 1) / (uint32_t)worker->team, chain->probed_root);
    smc_barrier_wait(&chain->barrier, worker->team, weigh_clusters, job);
}

/* By how many colours each of `count` clusters from the root `first` on is shifted. `shift` comes
 * with their random bits. */
static void draw_shifts(const sweep *job, uint32_t first, uint32_t count, uint32_t *shift) {
    const smc_balance *balance = &job->chain->balance;
    const uint32_t colours = (uint32_t)job->rule.colours;
    const uint64_t leaning =
        job->probes.count ? smc_lean_in_word(balance->lean, first / SMC_WORD) >> first % SMC_WORD
                          : 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t leans = leaning >> i & 1; /* then it takes any pan but the heavy one */
        const uint32_t pan = (uint32_t)((uint64_t)shift[i] * (colours - leans) >> 32);
        shift[i] = pan + (leans & (pan >= balance->heavy_pan));
    }
    for (uint32_t i = 0; job->probes.count && i < balance->count; i++)
        if (balance->root[i] - first < count) shift[balance->root[i] - first] = balance->pan[i];
}

/* The shift of each run of a word: drawn at the root's address, and remembered at the head. */
static void shift_runs(const smc_worker *worker, const sweep *job, smc_tile tile, uint32_t word,
                       float *run_shift) {
    enum { WORD_BLOCKS = SMC_WORD / SMC_BLOCK_WORDS };
    const smc_chain *chain = worker->chain;
    const smc_stream stream = smc_worker_stream(worker, SMC_FOR_COLOUR);
    const uint32_t runs = (uint32_t)__builtin_popcountll(chain->forest.runs[word].nodes);
    uint32_t *head_shift = worker->size; /* free again, now that the tile is resolved */
    uint32_t shift[SMC_WORD];
    chain->kernels->random_blocks(stream, word * WORD_BLOCKS, WORD_BLOCKS, shift);
    draw_shifts(job, word * SMC_WORD, runs, shift);
    for (uint32_t run = 0, i = (word - tile.begin) * SMC_WORD; run < runs; run++, i++) {
        const uint32_t node = word * SMC_WORD + run;
        if (chain->forest.parent[node] < tile.begin * SMC_WORD) {
            const uint32_t root = smc_forest_root(&chain->forest, node);
            shift[run] =
                smc_stream_block(stream, root / SMC_BLOCK_WORDS).word[root % SMC_BLOCK_WORDS];
            draw_shifts(job, root, 1, &shift[run]);
        }
        head_shift[i] = shift[run];
        run_shift[run] = (float)head_shift[worker->head[i] / 2];
    }
}

/* Potts models without a negative coupling: every cluster's colour is shifted at random. */
static void recolour_tile(const smc_worker *worker, const sweep *job, smc_tile tile) {
    const smc_forest *forest = &worker->chain->forest;
    const smc_lattice *lattice = forest->lattice;
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        const uint32_t row = word / lattice->row_words;
        const uint32_t column = word % lattice->row_words;
        float shift[SMC_WORD] = {0};
        shift_runs(worker, job, tile, word, shift);
        float *spin = smc_lattice_line(lattice, row) + (size_t)column * SMC_WORD;
        uint64_t later_starts = forest->runs[word].nodes >> 1;
        for (uint32_t x = 0, run = 0; x < smc_forest_word_length(forest, column); x++) {
            const float colour = spin[x] + shift[run];
            spin[x] = colour - (float)(job->rule.colours * (colour >= (float)job->rule.colours));
            run += (uint32_t)later_starts & 1;
            later_starts >>= 1;
        }
        if (column + 1 == lattice->row_words && lattice->model.dim > 1)
            smc_lattice_wrap_row(lattice, row);
    }
}

static void flip_clusters(smc_worker *worker, smc_tile tile, void *context) {
    const sweep *job = context;
    const smc_forest *forest = &job->chain->forest;
    const smc_resolution resolution = {
        .head = worker->head,
        .size = job->sizes ? worker->size : NULL,
        .rule = job->probes.count ? smc_balance_rule(&job->chain->balance) : SMC_FAIR_COINS};
    if (job->recolour) {
        worker->cluster_sites += job->chain->kernels->resolve(forest, tile, tile, &resolution);
        recolour_tile(worker, job, tile);
        return;
    }
    worker->cluster_sites += smc_sweep_flip_tile(worker, &job->rule, tile, resolution);
    /* A flip changes only the sign of a cluster's moments. */
    if (job->moments)
        smc_moments_add_tile(forest, tile, worker->head, site_moments, context, worker->moment,
                             worker->cluster_moment);
}

static void tally(smc_chain *chain, int team, const sweep *job) {
    const double volume = smc_model_volume(&chain->lattice.model);
    if (job->sizes) {
        uint64_t squares = 0;
        for (int i = 0; i < team; i++) squares += chain->workers[i].cluster_sites;
        chain->tally.size += (double)squares / volume;
        chain->tally.sizes++;
    }
    if (!job->moments) return;
    double squares[SMC_MAX_MODES] = {0};
    for (int m = 0; m < chain->forest.modes; m++) {
        smc_int128 sum = 0;
        for (int i = 0; i < team; i++) sum += chain->workers[i].cluster_moment[m];
        squares[m] = (double)sum;
    }
    smc_sweep_tally_moments(chain, squares, volume);
}

void smc_update_swendsen_wang(smc_worker *worker, smc_cluster_options options) {
    smc_chain *chain = worker->chain;
    const smc_model *model = &chain->lattice.model;
    sweep job = {.chain = chain,
                 .rule = smc_rule_make(model, options.cells, chain->seed, worker->tick),
                 .recolour = model->colours && !smc_model_has_negative_coupling(model),
                 /* Counting costs a tenth of a sweep, so a frame counts once. */
                 .sizes = options.tallied && options.axis + 1 == options.axes,
                 .moments = options.tallied && chain->forest.modes};
    smc_sweep_choose_axis(worker, &job.rule, &options);
    smc_sweep_label(worker, &job.rule, job.recolour || job.moments);
    if (options.balanced)
        job.probes = smc_probes_draw(model, smc_worker_stream(worker, SMC_FOR_PROBE));
    if (job.probes.count) balance_flips(worker, &job);

    worker->cluster_sites = 0;
    memset(worker->cluster_moment, 0, sizeof worker->cluster_moment);
    if (options.last && options.tallied && !job.recolour) smc_sweep_prepare_sums(worker);
    smc_worker_each_tile(worker, flip_clusters, &job);
    smc_worker_finish_writing(worker);
    if (smc_worker_leads(worker)) tally(chain, worker->team, &job);
    worker->tick++;
}
