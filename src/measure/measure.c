#include "measure/measure.h"

#include "measure/correlation.h"
#include "measure/topology.h"

#include <stdio.h>

enum { MOST_NAMED_COLUMNS = SMC_BASIC_COLUMNS + 4 };

static size_t named_columns(const smc_layout *layout, const char *name[MOST_NAMED_COLUMNS]) {
    name[SMC_CHI] = "chi";
    name[SMC_CHI_PRIME] = "chi_prime";
    name[SMC_E1] = "E1";
    name[SMC_E2] = "E2";
    size_t count = SMC_BASIC_COLUMNS;
    if (layout->cluster_size) name[count++] = "cluster_size";
    if (layout->improved) name[count++] = "chi_improved";
    if (layout->improved) name[count++] = "chi_prime_improved";
    if (layout->topology) name[count++] = "Q";
    return count;
}

size_t smc_layout_columns(const smc_layout *layout) {
    const char *name[MOST_NAMED_COLUMNS];
    return named_columns(layout, name) + layout->distances;
}

void smc_layout_name(const smc_layout *layout, size_t column, char name[SMC_COLUMN_NAME]) {
    const char *named[MOST_NAMED_COLUMNS];
    const size_t count = named_columns(layout, named);
    if (column < count)
        (void)snprintf(name, SMC_COLUMN_NAME, "%s", named[column]);
    else
        (void)snprintf(name, SMC_COLUMN_NAME, "G_%zu", column - count);
}

static void sum_tile(smc_worker *worker, smc_tile tile, void *unused) {
    (void)unused;
    const smc_tile done = worker->interiors_summed
                              ? smc_tile_interior(&worker->chain->lattice, tile)
                              : (smc_tile){tile.begin, tile.begin};
    smc_worker_sum(worker, (smc_tile){tile.begin, done.begin});
    smc_worker_sum(worker, (smc_tile){done.end, tile.end});
}

static void renew_sums(smc_worker *worker) {
    smc_chain *chain = worker->chain;
    const smc_model *model = &chain->lattice.model;
    if (!worker->interiors_summed) smc_sums_clear(&worker->sums, model);
    smc_worker_each_tile(worker, sum_tile, NULL);
    worker->interiors_summed = false;
    smc_worker_wait(worker);
    worker->sums_current = true;
    if (!smc_worker_leads(worker)) return;
    smc_sums_clear(&chain->sums, model);
    for (int i = 0; i < worker->team; i++)
        smc_sums_add(&chain->sums, &chain->workers[i].sums, 1, model);
}

/* |M|^2 for one mode. Potts spins are the corners of a simplex: with n_c the sum over colour c,
 * that is q/(q - 1) times the sum of (n_c - mean)^2. */
static double squared_mode(const smc_chain *chain, int mode) {
    const smc_model *model = &chain->lattice.model;
    const smc_int128 *sum = chain->sums.mode + mode;
    const ptrdiff_t stride = chain->modes.count;
    double mean = 0;
    for (int c = 0; c < model->colours; c++) mean += (double)sum[c * stride];
    if (model->colours) mean /= model->colours;
    double square = 0;
    for (int c = 0; c < smc_model_channels(model); c++) {
        const double part = ((double)sum[c * stride] - mean) / smc_mode_scale(mode);
        square += part * part;
    }
    return model->colours ? square * model->colours / (model->colours - 1) : square;
}

/* Equations 11 to 17 of the paper. */
static void write_basics(const smc_chain *chain, double *row) {
    const smc_model *model = &chain->lattice.model;
    const double volume = smc_model_volume(model);
    double square[SMC_MAX_MODES] = {0};
    for (int m = 0; m < chain->modes.count; m++) square[m] = squared_mode(chain, m);
    row[SMC_CHI] = square[0] / volume;
    row[SMC_CHI_PRIME] = smc_modes_lowest(model, square) / volume;
    for (int k = 0; k < SMC_REACH; k++)
        row[SMC_E1 + k] = (double)chain->sums.link[k] / (volume * model->dim * SMC_SUM_SCALE);
}

static void charge_tile(smc_worker *worker, smc_tile tile, void *unused) {
    (void)unused;
    const smc_lattice *lattice = &worker->chain->lattice;
    worker->charge += smc_topological_charge(lattice, tile.begin / lattice->row_words,
                                             tile.end / lattice->row_words);
}

static double measure_charge(smc_worker *worker) {
    worker->charge = 0;
    smc_worker_each_tile(worker, charge_tile, NULL);
    smc_worker_wait(worker);
    int64_t charge = 0;
    for (int i = 0; i < worker->team && smc_worker_leads(worker); i++)
        charge += worker->chain->workers[i].charge;
    return (double)charge;
}

void smc_measure(smc_worker *worker, const smc_meter *meter, double *row) {
    smc_chain *chain = worker->chain;
    const smc_layout *layout = &meter->layout;
    if (!worker->sums_current) renew_sums(worker);
    const double charge = layout->topology ? measure_charge(worker) : 0;
    if (layout->distances)
        smc_correlation_measure(worker, meter->walls, layout->distances,
                                row + smc_layout_columns(layout) - layout->distances);
    if (!smc_worker_leads(worker)) return;

    write_basics(chain, row);
    double *next = row + SMC_BASIC_COLUMNS;
    if (layout->cluster_size) *next++ = chain->tally.size / chain->tally.sizes;
    if (layout->improved) *next++ = chain->tally.chi / chain->tally.estimates;
    if (layout->improved) *next++ = chain->tally.chi_prime / chain->tally.estimates;
    if (layout->topology) *next = charge;
    chain->tally = (smc_cluster_tally){0};
    chain->tracked_segments = 0;
}

static int64_t identity_over(const smc_chain *chain, smc_tile words) {
    int64_t sum = 0;
    smc_batch batch;
    while (smc_tile_take_batch(&chain->lattice, &words, &batch))
        sum += chain->kernels->identity(&chain->lattice, &batch);
    return sum;
}

static void identity_tile(smc_worker *worker, smc_tile tile, void *unused) {
    (void)unused;
    worker->identity += identity_over(worker->chain, tile);
}

double smc_measure_identity(smc_worker *worker, const smc_meter *meter, uint64_t index) {
    const smc_chain *chain = worker->chain;
    const smc_lattice *lattice = &chain->lattice;
    const uint32_t words = SMC_MIN(meter->check_words, lattice->words);
    worker->identity = 0;
    if (words == lattice->words) {
        smc_worker_each_tile(worker, identity_tile, NULL);
    } else if (smc_worker_leads(worker)) {
        const uint32_t first = (uint32_t)(index % (lattice->words / words)) * words;
        worker->identity = identity_over(chain, (smc_tile){first, first + words});
    }
    smc_worker_wait(worker);
    int64_t sum = 0;
    for (int i = 0; i < worker->team && smc_worker_leads(worker); i++)
        sum += chain->workers[i].identity;
    const double sites = smc_model_volume(&lattice->model) * words / lattice->words;
    return (double)sum * smc_identity_unit(&lattice->model) / sites;
}
