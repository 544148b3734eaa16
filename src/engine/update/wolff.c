/* The single-cluster update of section III of the paper.
 *
 * The leader grows the cluster while the others wait. If it turns out large, all label the whole
 * lattice instead, and find the same cluster. */
#include "engine/update/sweep.h"

typedef struct {
    smc_sweep sweep;
    uint32_t seed, root;
    bool moments;
} wolff;

static void add_moments(smc_worker *worker, const wolff *job, uint32_t word, uint64_t members) {
    const smc_chain *chain = worker->chain;
    if (!job->moments || !members) return;
    int32_t value[SMC_MAX_MODES][SMC_WORD];
    smc_chain_spins(chain)->moments(&chain->lattice, &chain->modes, job->sweep.rule->axis, word,
                                    value);
    for (int m = 0; m < chain->modes.count; m++) {
        int64_t sum = 0;
        for (uint64_t rest = members; rest; rest &= rest - 1)
            sum += value[m][__builtin_ctzll(rest)];
        worker->cluster_moment[m] += sum;
    }
}

/* Growth */

enum { TRACKING_COST = 5 }; /* of the sums of one word, in those of a segment in a long span */

static void draw_bonds(void *context, uint32_t word) {
    const smc_sweep *sweep = context;
    smc_chain_spins(sweep->chain)
        ->make_bonds(sweep->rule, (smc_tile){word, word + 1, 0}, &sweep->forest.bonds);
}

/* Adds to the chain's sums, or takes from them, every term that the flip can change. */
static void track_sums(smc_chain *chain, int sign) {
    smc_sums part;
    smc_sums_clear(&part, &chain->lattice.model);
    smc_span list[SMC_SPAN_WORDS];
    for (uint32_t next = 0; next < chain->growth.touched_count;) {
        smc_span *end = list;
        while (end < list + SMC_COUNT(list) &&
               smc_growth_take_span(&chain->growth, false, &next, end))
            end++;
        smc_chain_spins(chain)->sum(&chain->lattice, &chain->modes, (smc_spans){list, end}, &part);
        chain->tracked_segments += TRACKING_COST * (uint64_t)(end - list);
    }
    smc_sums_add(&chain->sums, &part, sign, &chain->lattice.model);
}

static void flip_grown(smc_worker *worker, const wolff *job) {
    smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    smc_growth *growth = &chain->growth;
    /* Past this much tracking, summing the whole lattice at the next measurement is cheaper. */
    const uint64_t tracking =
        chain->tracked_segments + 2 * TRACKING_COST * (uint64_t)growth->touched_count;
    if (tracking * (uint64_t)worker->team > (uint64_t)lattice->words * SMC_WORD_SEGMENTS)
        worker->sums_current = false;
    if (worker->sums_current) smc_growth_mark_surroundings(growth, lattice);
    if (worker->sums_current) track_sums(chain, -1);
    smc_span span;
    for (uint32_t next = 0; smc_growth_take_span(growth, true, &next, &span);)
        smc_chain_spins(chain)->flip(lattice, job->sweep.rule, span, growth->members);
    if (worker->sums_current) track_sums(chain, +1);

    worker->cluster_sites = growth->size;
    for (uint32_t i = 0; job->moments && i < growth->touched_count; i++)
        add_moments(worker, job, growth->touched[i], growth->members[growth->touched[i]]);
}

/* A cluster that the ghost holds does not flip, and counts as empty. */
static smc_growth_end grow_and_flip(smc_worker *worker, wolff *job) {
    smc_chain *chain = worker->chain;
    const smc_growth_end end = smc_growth_run(&chain->growth, &job->sweep.forest.bonds, job->seed,
                                              chain->wolff_plan.limit, draw_bonds, &job->sweep);
    smc_worker_clear_counts(worker);
    if (end == SMC_GROWN) flip_grown(worker, job);
    return end;
}

/* Sweep */

static void flip_chosen(smc_worker *worker, smc_tile tile, void *context) {
    const wolff *job = context;
    const uint64_t *moves = job->sweep.forest.moves;
    smc_sweep_flip_tile(worker, &job->sweep, tile, (smc_flip_rule){.chosen = job->root}, false);
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        worker->cluster_sites += (uint64_t)__builtin_popcountll(moves[word]);
        add_moments(worker, job, word, moves[word]);
    }
}

static void label_and_flip(smc_worker *worker, wolff *job, bool measured_next) {
    const smc_forest *forest = &job->sweep.forest;
    smc_sweep_label(worker, &job->sweep);
    /* The cluster outgrew its first run, so its seed is in a node. */
    job->root = smc_forest_root(forest, smc_forest_node(forest, job->seed));
    smc_worker_clear_counts(worker);
    if (job->root != SMC_GHOST && measured_next) smc_sweep_prepare_sums(worker);
    if (job->root != SMC_GHOST) smc_worker_each_tile(worker, flip_chosen, job);
    smc_worker_finish_writing(worker);
}

static wolff begin(smc_worker *worker, const smc_cluster_options *options) {
    const smc_chain *chain = worker->chain;
    const uint32_t seed = (uint32_t)smc_stream_below(smc_worker_stream(worker, SMC_FOR_SEED_SITE),
                                                     0, chain->lattice.sites);
    const float value = smc_lattice_value(&chain->lattice, 0, seed);
    return (wolff){smc_sweep_begin(worker, options, 2, &value), seed,
                   .moments = options->measured && chain->forest.modes};
}

void smc_update_wolff(smc_worker *worker, smc_cluster_options options) {
    smc_chain *chain = worker->chain;
    const size_t parity = worker->update_count % 2;
    wolff job;
    const bool leads = smc_worker_leads(worker);
    if (leads) {
        job = begin(worker, &options);
        chain->wolff_outcome[parity].end = grow_and_flip(worker, &job);
        chain->wolff_outcome[parity].sums_current = worker->sums_current;
    }
    smc_worker_wait(worker);
    const bool grown = chain->wolff_outcome[parity].end != SMC_TOO_LARGE;
    worker->sums_current = chain->wolff_outcome[parity].sums_current;
    if (!grown) {
        if (!leads) job = begin(worker, &options); /* now that the leader leaves the spins alone */
        label_and_flip(worker, &job, options.last && options.measured);
    }
    if (leads) {
        const uint64_t size = smc_sweep_add_totals(chain, grown ? 1 : worker->team, true,
                                                   options.measured, job.moments);
        smc_wolff_plan_learn(&chain->wolff_plan, SMC_MAX(size, 1));
    }
    worker->update_count++;
}
