/* The columns of every run: the two lowest Fourier modes, the links and the field. */
#include "engine/measure/measure.h"
#include "engine/measure/walls.h"

enum { CHI, CHI_PRIME, E1, E2, ENERGY, M_PARALLEL, CHI_TRANSVERSE };

static void sum_tile(smc_worker *worker, smc_tile tile, void *unused) {
    (void)unused;
    const smc_tile done = worker->interiors_summed
                              ? smc_tile_interior(&worker->chain->lattice, tile)
                              : (smc_tile){tile.begin, tile.begin, 0};
    smc_worker_sum(worker, (smc_tile){tile.begin, done.begin, 0});
    smc_worker_sum(worker, (smc_tile){done.end, tile.end, 0});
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

/* M for one mode. */
static void find_vector(const smc_chain *chain, int mode, double *channel) {
    const smc_model *model = &chain->lattice.model;
    const double unit = 1 / smc_mode_scale(&chain->modes, mode);
    for (int c = 0; c < model->channels; c++)
        channel[c] = unit * smc_wide_to_real(chain->sums.mode[c * chain->modes.count + mode]);
    if (model->kind->to_vector) model->kind->to_vector(model, channel);
}

/* |M|^2 for each mode, at momentum 0. */
static void square_modes(const smc_chain *chain, double *square) {
    for (int m = 0; m < chain->modes.count; m++) {
        double vector[SMC_MAX_COLOURS];
        find_vector(chain, m, vector);
        square[m] = smc_dot(vector, vector, chain->lattice.model.channels);
    }
}

static double square_of_walls(const smc_chain *chain, const double *walls, int mu, int mode) {
    const smc_model *model = &chain->lattice.model;
    const size_t width = smc_wall_width(model);
    double sum[2 * SMC_MAX_COLOURS] = {0};
    walls += smc_walls_start(model, mu);
    for (size_t x = 0; x < model->side[mu]; x++) {
        const double wave = mode ? smc_mode_at(&chain->modes, &chain->lattice, mode, x) : 1;
        for (size_t i = 0; i < width; i++) sum[i] += wave * walls[x * width + i];
    }
    return smc_dot(sum, sum, model->channels) +
           smc_dot(sum + model->channels, sum + model->channels, model->channels);
}

/* The same around the wavevector. A cosine and a sine together give the mean of the steps to either
 * side. */
static void square_shifted_modes(smc_worker *worker, double *walls, double *square) {
    const smc_model *model = &worker->chain->lattice.model;
    smc_axes axes = smc_model_longest_axes(model, SMC_PERIODIC);
    if (axes.count == 0) axes = (smc_axes){1, 1, model->side[0]};
    smc_walls_sum(worker, axes, walls);
    for (int m = 0; m < worker->chain->modes.count && smc_worker_leads(worker); m++) {
        const int mu = m ? (m - 1) / 2 : __builtin_ctz(axes.mask);
        if (axes.mask >> mu & 1) square[m] = square_of_walls(worker->chain, walls, mu, m);
    }
    smc_worker_wait(worker); /* before another measurement takes the scratch */
}

static void write_links(const smc_chain *chain, double *out) {
    const smc_lattice *lattice = &chain->lattice;
    double shortest = 0;
    double count = 0;
    double energy = -lattice->model.field * smc_wide_to_real(chain->sums.mode[0]);
    for (int k = 0; k < lattice->shells; k++) {
        const smc_shell *shell = &lattice->shell[k];
        energy -= shell->coupling * (double)chain->sums.link[k];
        if (shell->shortest) shortest += (double)chain->sums.link[k], count += shell->count;
    }
    out[E1] = shortest / (count * SMC_SUM_SCALE);
    if (lattice->shells > 1)
        out[E2] = (double)chain->sums.link[1] / (lattice->shell[1].count * SMC_SUM_SCALE);
    out[ENERGY] = energy / (chain->volume * SMC_SUM_SCALE);
}

/* A simplex has one dimension less than it has corners. */
static int transverse_directions(const smc_model *model) {
    return model->channels - (model->kind->to_vector ? 2 : 1);
}

static void write_field(const smc_chain *chain, double *out) {
    const smc_model *model = &chain->lattice.model;
    double aligned[SMC_MAX_COLOURS] = {1};
    double vector[SMC_MAX_COLOURS] = {0};
    if (model->kind->to_vector) model->kind->to_vector(model, aligned);
    find_vector(chain, 0, vector);
    const double along = smc_dot(vector, aligned, model->channels);
    for (int c = 0; c < model->channels; c++) vector[c] -= along * aligned[c];
    out[M_PARALLEL] = along / chain->volume;
    out[CHI_TRANSVERSE] = smc_dot(vector, vector, model->channels) /
                          (SMC_MAX(transverse_directions(model), 1) * chain->volume);
}

/* Equations 11 to 17 of the paper. */
static void measure(smc_worker *worker, const smc_measurer *measurer, double *out) {
    const smc_chain *chain = worker->chain;
    const smc_model *model = &chain->lattice.model;
    const bool shifted = smc_model_has_wavevector(model);
    double square[SMC_MAX_MODES] = {0};
    if (!worker->sums_current) renew_sums(worker);
    if (shifted) square_shifted_modes(worker, measurer->scratch, square);
    if (!smc_worker_leads(worker)) return;
    if (!shifted) square_modes(chain, square);
    out[CHI] = square[0] / chain->volume;
    out[CHI_PRIME] = smc_modes_lowest(model, square) / chain->volume;
    write_links(chain, out);
    if (model->field != 0) write_field(chain, out);
}

static unsigned left_out(const smc_model *model) {
    return (unsigned)!smc_model_count_axes(model, SMC_PERIODIC) << CHI_PRIME |
           (unsigned)!smc_model_is_axial(model) << E2 |
           (unsigned)smc_model_has_plain_energy(model) << ENERGY |
           (unsigned)(model->field == 0) << M_PARALLEL |
           (unsigned)(model->field == 0 || transverse_directions(model) == 0) << CHI_TRANSVERSE;
}

static size_t walls_needed(const smc_model *model) {
    return smc_model_has_wavevector(model) ? smc_walls_start(model, model->dim) : 0;
}

const smc_measurement_kind smc_basics = {
    .column = {"chi", "chi_prime", "E1", "E2", "energy", "m_parallel", "chi_transverse"},
    .left_out = left_out,
    .scratch = walls_needed,
    .measure = measure};
