/* The single-cluster update of section III of the paper.
 *
 * The leader grows the cluster while the others wait. If it turns out large, all label the whole
 * lattice instead, and find the same cluster. */
#include "update/sweep.h"
#include "update/updates.h"

#include <string.h>

typedef struct {
    smc_chain *chain;
    smc_rule rule;
    uint32_t row, x; /* the seed site */
    uint32_t root;
    bool moments;
} wolff;

/* With odd q, take only among the pairings that give the seed's colour a partner. */
static void pair_seed_colour(const smc_worker *worker, wolff *job) {
    const int colours = job->rule.colours;
    const int colour = (int)smc_lattice_line(&job->chain->lattice, job->row)[job->x];
    const uint64_t step =
        smc_stream_below(smc_worker_stream(worker, SMC_FOR_PAIRING), 0, (uint64_t)colours - 1);
    job->rule.pairing = (2 * colour + 1 + (int)step) % colours;
}

static void add_moments(smc_worker *worker, const wolff *job, uint32_t word, uint64_t members) {
    const smc_chain *chain = job->chain;
    if (!job->moments || !members) return;
    int32_t value[SMC_MAX_MODES][SMC_WORD];
    chain->kernels->moments(&chain->lattice, &chain->modes, job->rule.axis, word, value);
    for (int m = 0; m < chain->modes.count; m++) {
        int64_t sum = 0;
        for (uint64_t rest = members; rest; rest &= rest - 1)
            sum += value[m][__builtin_ctzll(rest)];
        worker->cluster_moment[m] += sum;
    }
}

static void start_counting(smc_worker *worker) {
    worker->cluster_sites = 0;
    memset(worker->cluster_moment, 0, sizeof worker->cluster_moment);
}

/* Growth */

static void draw_bonds(void *context, smc_span span) {
    const wolff *job = context;
    const smc_chain *chain = job->chain;
    smc_batch batch;
    batch.count = 1;
    batch.segments = span.end - span.begin;
    batch.span[0] = span;
    chain->kernels->make_bonds(&chain->lattice, &job->rule, &batch, chain->forest.links);
}

/* Adds to the chain's sums, or takes from them, every term that the flip can change. */
static void track_sums(smc_chain *chain, int sign) {
    smc_sums part;
    smc_sums_clear(&part, &chain->lattice.model);
    smc_batch batch;
    for (uint32_t next = 0; smc_growth_take_batch(&chain->growth, false, &next, &batch);) {
        chain->kernels->sum(&chain->lattice, &chain->modes, &batch, &part);
        chain->tracked_segments += batch.segments;
    }
    smc_sums_add(&chain->sums, &part, sign, &chain->lattice.model);
}

static void flip_members(const smc_chain *chain, const smc_rule *rule) {
    const smc_lattice *lattice = &chain->lattice;
    smc_batch batch;
    for (uint32_t next = 0; smc_growth_take_batch(&chain->growth, true, &next, &batch);) {
        chain->kernels->flip(lattice, rule, &batch, chain->growth.members);
        for (const smc_span *span = batch.span; span < batch.span + batch.count; span++)
            if (span->begin == 0 || span->end * SMC_SEGMENT + SMC_REACH > lattice->width)
                smc_lattice_wrap_row(lattice, span->row);
    }
}

static bool grow_and_flip(smc_worker *worker, wolff *job) {
    smc_chain *chain = job->chain;
    const smc_lattice *lattice = &chain->lattice;
    smc_growth *growth = &chain->growth;
    if (!smc_growth_run(growth, job->row, job->x, chain->wolff_plan.limit, draw_bonds, job))
        return false;

    /* Past this much tracking, summing the whole lattice at the next measurement is cheaper. */
    const uint64_t tracking = chain->tracked_segments + 4 * (uint64_t)growth->touched_count;
    if (tracking * (uint64_t)worker->team > (uint64_t)lattice->rows * lattice->row_segments)
        worker->sums_current = false;
    if (worker->sums_current) track_sums(chain, -1);
    flip_members(chain, &job->rule);
    if (worker->sums_current) track_sums(chain, +1);

    start_counting(worker);
    worker->cluster_sites = growth->size;
    for (uint32_t i = 0; job->moments && i < growth->touched_count; i++) {
        const uint32_t word =
            growth->touched[i].row * lattice->row_words + growth->touched[i].column;
        add_moments(worker, job, word, growth->members[word]);
    }
    return true;
}

/* Sweep */

static void flip_chosen(smc_worker *worker, smc_tile tile, void *context) {
    const wolff *job = context;
    const smc_forest *forest = &job->chain->forest;
    smc_sweep_flip_tile(worker, &job->rule, tile,
                        (smc_resolution){.head = worker->head, .rule.chosen = job->root});
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        worker->cluster_sites += (uint64_t)__builtin_popcountll(forest->flips[word]);
        add_moments(worker, job, word, forest->flips[word]);
    }
}

static void label_and_flip(smc_worker *worker, wolff *job, bool measured_next) {
    const smc_forest *forest = &job->chain->forest;
    /* The cluster outgrew a word, so its seed is in a node. */
    smc_sweep_label(worker, &job->rule, false);
    job->root = smc_forest_root(forest, smc_forest_node(forest, job->row, job->x));
    start_counting(worker);
    if (measured_next) smc_sweep_prepare_sums(worker);
    smc_worker_each_tile(worker, flip_chosen, job);
    smc_worker_finish_writing(worker);
}

/* `counters` workers, from the leader on, hold parts of the cluster. */
static void tally(smc_chain *chain, int counters, bool tallied) {
    uint64_t size = 0;
    for (int i = 0; i < counters; i++) size += chain->workers[i].cluster_sites;
    smc_wolff_plan_learn(&chain->wolff_plan, size);
    if (!tallied) return;
    chain->tally.size += (double)size;
    chain->tally.sizes++;
    if (!chain->forest.modes) return;
    double squares[SMC_MAX_MODES] = {0};
    for (int m = 0; m < chain->forest.modes; m++) {
        smc_int128 sum = 0;
        for (int i = 0; i < counters; i++) sum += chain->workers[i].cluster_moment[m];
        squares[m] = (double)(sum * sum);
    }
    smc_sweep_tally_moments(chain, squares, (double)size);
}

void smc_update_wolff(smc_worker *worker, smc_cluster_options options) {
    smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    const uint64_t site = smc_stream_below(smc_worker_stream(worker, SMC_FOR_SEED_SITE), 0,
                                           (uint64_t)lattice->rows * lattice->width);
    wolff job = {.chain = chain,
                 .rule = smc_rule_make(&lattice->model, options.cells, chain->seed, worker->tick),
                 .row = (uint32_t)site / lattice->width,
                 .x = (uint32_t)site % lattice->width,
                 .moments = options.tallied && chain->forest.modes};
    smc_sweep_choose_axis(worker, &job.rule, &options);
    const bool odd_potts = lattice->model.colours % 2;
    const size_t parity = worker->tick % 2;
    if (smc_worker_leads(worker)) {
        if (odd_potts) pair_seed_colour(worker, &job);
        chain->wolff_news[parity].grown = grow_and_flip(worker, &job);
        chain->wolff_news[parity].sums_current = worker->sums_current;
    }
    smc_worker_wait(worker);
    const bool grown = chain->wolff_news[parity].grown;
    worker->sums_current = chain->wolff_news[parity].sums_current;
    if (!grown) {
        if (odd_potts)
            pair_seed_colour(worker, &job); /* now that the leader leaves the spins alone */
        label_and_flip(worker, &job, options.last && options.tallied);
    }
    if (smc_worker_leads(worker)) tally(chain, grown ? 1 : worker->team, options.tallied);
    worker->tick++;
}
