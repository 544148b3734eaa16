/* Section II of Buonanno and Cella: choose a direction r, set the bonds, build the clusters, and
 * reflect each with probability 1/2. */
#include "engine/cluster/moments.h"
#include "engine/update/sweep.h"

typedef struct {
    smc_sweep sweep;
    smc_probes probes; /* none unless the flips are balanced */
    bool sizes, moments;
} update;

static void assign_flips(void *context) {
    const update *job = context;
    smc_chain *chain = job->sweep.chain;
    chain->balanced = smc_balance_clusters(&job->probes, chain->probed_root, &job->sweep.forest);
}

/* Each worker finds the roots of some probes. Assigning the flips takes about a microsecond. */
static void balance_flips(smc_worker *worker, update *job) {
    smc_chain *chain = worker->chain;
    const uint32_t count = job->probes.count;
    chain->kernels->probe(
        &job->sweep.forest, &job->probes, count * (uint32_t)worker->index / (uint32_t)worker->team,
        count * (uint32_t)(worker->index + 1) / (uint32_t)worker->team, chain->probed_root);
    worker->slept += smc_barrier_wait(&chain->barrier, worker->team, assign_flips, job);
}

static void site_moments(void *context, uint32_t word, int32_t value[][SMC_WORD]) {
    const smc_sweep *sweep = context;
    smc_chain_spins(sweep->chain)
        ->moments(&sweep->chain->lattice, &sweep->chain->modes, sweep->rule->axis, word, value);
}

static void flip_clusters(smc_worker *worker, smc_tile tile, void *context) {
    update *job = context;
    worker->cluster_sites += smc_sweep_flip_tile(
        worker, &job->sweep, tile, job->probes.count ? worker->chain->balanced : SMC_FAIR_COINS,
        job->sizes || job->moments);
    /* A flip changes only the sign of a cluster's moments. */
    if (job->moments)
        smc_moments_add_tile(&job->sweep.forest, tile, worker->head, site_moments, &job->sweep,
                             worker->moment, worker->cluster_moment);
}

void smc_update_swendsen_wang(smc_worker *worker, smc_cluster_options options) {
    smc_chain *chain = worker->chain;
    update job = {smc_sweep_begin(worker, &options, chain->moves, NULL),
                  /* Sizes cost a tenth of a sweep, so only the last of a frame has them. */
                  .sizes = options.measured && options.axis + 1 == options.axes &&
                           chain->lattice.model.field == 0,
                  .moments = options.measured && chain->forest.modes};
    job.sweep.forest.all_nodes = job.moments;
    smc_sweep_label(worker, &job.sweep);
    if (options.balanced)
        job.probes =
            smc_probes_draw(&chain->lattice.model, smc_worker_stream(worker, SMC_FOR_PROBE));
    if (job.probes.count) balance_flips(worker, &job);

    smc_worker_clear_counts(worker);
    if (options.last && options.measured) smc_sweep_prepare_sums(worker);
    smc_worker_each_tile(worker, flip_clusters, &job);
    smc_worker_finish_writing(worker);
    if (smc_worker_leads(worker))
        smc_sweep_add_totals(chain, worker->team, false, job.sizes, job.moments);
    worker->update_count++;
}
