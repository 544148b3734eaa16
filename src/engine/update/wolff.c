/* The single-cluster update of section III of Buonanno and Cella.
 *
 * The leader floods the cluster while the others wait, and draws bonds only where the flood goes.
 * If the cluster turns out large, the team draws all bonds, and finds the same cluster by a flood
 * or by labelling. */
#include "engine/update/sweep.h"

#include <string.h>

typedef struct {
    smc_sweep sweep;
    uint32_t seed, root;
    bool moments;
} wolff;

static void add_moments(smc_worker *worker, const wolff *job, uint32_t word, uint64_t members) {
    const smc_chain *chain = worker->chain;
    chain->kernels->add_site_moments(&chain->estimators, job->sweep.rule->axis, word, members,
                                     worker->cluster_moment);
}

/* A small cluster */

enum { TRACKING_COST = 5 }; /* of the sums of one word, in those of a segment in a long span */

static void draw_segments(void *context, const uint32_t *segment, size_t count) {
    const smc_sweep *sweep = context;
    smc_chain_spins(sweep->chain)
        ->make_segment_bonds(sweep->rule, segment, count, &sweep->forest.bonds);
}

/* Adds to the chain's sums, or takes from them, every term that the flip can change. */
static void track_sums(smc_chain *chain, int sign) {
    const smc_site_set *cluster = &chain->small_cluster;
    smc_sums part;
    smc_sums_clear(&part, &chain->lattice.model);
    for (size_t done = 0, count = 0; done < cluster->words; done += count) {
        smc_span list[SMC_SPAN_WORDS];
        count = SMC_MIN(SMC_COUNT(list), cluster->words - done);
        for (size_t i = 0; i < count; i++)
            list[i] =
                smc_span_over(cluster->word[done + i], cluster->marked[cluster->word[done + i]]);
        smc_chain_spins(chain)->sum(&chain->lattice, &chain->modes, (smc_spans){list, list + count},
                                    &part);
    }
    chain->tracked_segments += TRACKING_COST * cluster->words;
    smc_sums_add(&chain->sums, &part, sign, &chain->lattice.model);
}

static void flip_small(smc_worker *worker, const wolff *job) {
    smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    smc_site_set *cluster = &chain->small_cluster;
    smc_site_set_clear(cluster);
    const size_t words = cluster->words =
        chain->kernels->mark_largest(&worker->flood, cluster->members, cluster->word);
    /* Past this much tracking, summing the whole lattice at the next measurement is cheaper. */
    const uint64_t tracking = chain->tracked_segments + 2 * TRACKING_COST * (uint64_t)words;
    if (tracking * (uint64_t)worker->team > (uint64_t)lattice->words * SMC_WORD_SEGMENTS)
        worker->sums_current = false;
    if (worker->sums_current) smc_site_set_mark_surroundings(cluster, lattice);
    if (worker->sums_current) track_sums(chain, -1);
    const smc_moves moves = {1, job->sweep.rule, {cluster->members}};
    for (const uint32_t *word = cluster->word; word < cluster->word + words; word++) {
        smc_chain_spins(chain)->flip(
            lattice, &moves, smc_span_over(*word, smc_segments_with(cluster->members[*word])));
        if (job->moments) add_moments(worker, job, *word, cluster->members[*word]);
    }
    if (worker->sums_current) track_sums(chain, +1);
}

/* Returns what the flood does. */
static uint32_t try_as_small(smc_worker *worker, wolff *job) {
    smc_chain *chain = worker->chain;
    smc_flood *flood = &worker->flood;
    smc_flood_begin(flood, &chain->small_bricks, &job->sweep.forest.bonds);
    flood->source = draw_segments;
    flood->context = &job->sweep;
    flood->limit = SMC_MIN(flood->room, chain->wolff_plan.limit);
    const uint32_t size = chain->kernels->flood(flood, job->seed);
    smc_worker_clear_counts(worker);
    if (size >= SMC_TOO_MANY_BRICKS) return size;
    flip_small(worker, job);
    return (uint32_t)(worker->cluster_sites = size);
}

/* A large cluster */

static void resolve_part(smc_worker *worker, smc_tile tile, smc_tile part, void *context) {
    const wolff *job = context;
    (void)smc_sweep_resolve(worker, &job->sweep, tile, part, (smc_flip_rule){.chosen = job->root},
                            false);
    for (uint32_t word = part.begin; word < part.end; word++)
        worker->cluster_sites += (uint64_t)__builtin_popcountll(job->sweep.forest.moves[word]);
}

static void flip_tile(smc_worker *worker, smc_tile tile, void *context) {
    wolff *job = context;
    smc_sweep_flip_tile(worker, &job->sweep, 1, tile,
                        job->root == SMC_NO_NODE ? NULL : resolve_part, job);
    for (uint32_t word = tile.begin; job->moments && word < tile.end; word++)
        add_moments(worker, job, word, job->sweep.forest.moves[word]);
}

/* These two return false if the cluster is bonded to the ghost. */

static bool flood_large(smc_worker *worker, const wolff *job) {
    smc_chain *chain = worker->chain;
    if (smc_worker_leads(worker)) {
        smc_flood_begin(&worker->flood, &chain->bricks, &job->sweep.forest.bonds);
        chain->largest->first_size = chain->kernels->flood(&worker->flood, job->seed);
        memset(job->sweep.forest.moves, 0, chain->lattice.words * sizeof(uint64_t));
        chain->kernels->mark_largest(&worker->flood, job->sweep.forest.moves, NULL);
        worker->cluster_sites = worker->flood.largest_size;
    }
    smc_worker_wait(worker);
    return chain->largest->first_size != SMC_BONDED_TO_GHOST;
}

/* An isolated run has no label. */
static bool label_large(smc_worker *worker, wolff *job) {
    smc_forest *forest = &job->sweep.forest;
    smc_sweep_label(worker, &job->sweep);
    job->root = smc_forest_root_of_site(forest, job->seed);
    return job->root == SMC_NO_NODE ? flood_large(worker, job) : job->root != SMC_GHOST;
}

static void flip_large(smc_worker *worker, wolff *job, bool measured_next) {
    smc_sweep_draw_bonds(worker, &job->sweep, 1);
    smc_worker_clear_counts(worker);
    job->root = SMC_NO_NODE;
    if (smc_sweep_prefers_floods(worker, 1) ? flood_large(worker, job) : label_large(worker, job)) {
        if (measured_next) smc_sweep_prepare_sums(worker);
        smc_worker_each_tile(worker, flip_tile, job);
    }
    smc_worker_finish_writing(worker);
}

static void begin(wolff *job, smc_worker *worker, const smc_cluster_options *options) {
    const smc_chain *chain = worker->chain;
    job->seed = (uint32_t)smc_stream_below(smc_worker_stream(worker, SMC_FOR_SEED_SITE), 0,
                                           chain->lattice.sites);
    job->moments = options->measured && chain->forest.modes;
    const float value = smc_lattice_value(&chain->lattice, 0, job->seed);
    smc_sweep_begin(&job->sweep, worker, options, 0, 1, &value);
}

/* A cluster that is bonded to the ghost does not flip, and counts as empty. */
void smc_update_wolff(smc_worker *worker, smc_cluster_options options) {
    smc_chain *chain = worker->chain;
    const size_t parity = worker->update_count % 2;
    wolff job;
    const bool leads = smc_worker_leads(worker);
    if (leads) {
        begin(&job, worker, &options);
        chain->wolff_outcome[parity].is_large = try_as_small(worker, &job) == SMC_TOO_MANY_BRICKS;
        chain->wolff_outcome[parity].sums_current = worker->sums_current;
    }
    smc_worker_wait(worker);
    const bool large = chain->wolff_outcome[parity].is_large;
    worker->sums_current = chain->wolff_outcome[parity].sums_current;
    if (large && !leads)
        begin(&job, worker, &options); /* now that the leader leaves the spins alone */
    if (large) flip_large(worker, &job, options.last && options.measured);
    if (leads) {
        const uint64_t size = smc_sweep_add_totals(chain, large ? worker->team : 1, true,
                                                   options.measured, job.moments);
        smc_wolff_plan_learn(&chain->wolff_plan, SMC_MAX(size, 1));
    }
    worker->update_count++;
}
