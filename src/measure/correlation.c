/* The wall-to-wall correlation function G(t) = (1/V) sum_s W(s).W(s + t), where W(s) is the sum of
 * the spins at coordinate s, averaged over the longest directions. Its sum over t is chi.
 *
 * Each wall and each distance is summed by one thread in a fixed order, so the thread count cannot
 * change a bit. Walls are stored as [direction][coordinate][channel]. */
#include "measure/instrument.h"

#include <string.h>

enum { PARTIAL_SUMS = 8 }; /* independent sums, so that the compiler can use vectors */

static size_t wall_numbers(const smc_model *model) {
    return (size_t)smc_model_longest_side(model) * (size_t)smc_model_channels(model);
}

static size_t all_walls(const smc_model *model) {
    return wall_numbers(model) * (size_t)model->dim;
}

/* Walls across x: a word's worth of them at once. */
static void sum_columns(const smc_lattice *lattice, uint32_t column, double *walls) {
    const size_t channels = (size_t)smc_model_channels(&lattice->model);
    const size_t first = (size_t)column * SMC_WORD;
    const size_t length = SMC_MIN(SMC_WORD, lattice->width - first);
    walls += first * channels;
    memset(walls, 0, length * channels * sizeof *walls);
    for (size_t c = 0; c < (size_t)lattice->model.components; c++) {
        double sum[SMC_WORD] = {0};
        for (uint32_t row = 0; row < lattice->rows; row++) {
            const float *spin = smc_lattice_line(lattice, row) + c * lattice->pitch + first;
            if (lattice->model.colours)
                for (size_t x = 0; x < length; x++) walls[x * channels + (size_t)spin[x]]++;
            else
                for (size_t x = 0; x < length; x++) sum[x] += spin[x];
        }
        for (size_t x = 0; x < length; x++) walls[x * channels + c] += sum[x];
    }
}

static void add_row(const smc_lattice *lattice, uint32_t row, double *wall) {
    const float *spin = smc_lattice_line(lattice, row);
    if (lattice->model.colours) {
        for (size_t x = 0; x < lattice->width; x++) wall[(size_t)spin[x]]++;
        return;
    }
    for (int c = 0; c < lattice->model.components; c++, spin += lattice->pitch) {
        double sum[PARTIAL_SUMS] = {0};
        size_t x = 0;
        for (; x + PARTIAL_SUMS <= lattice->width; x += PARTIAL_SUMS)
            for (size_t i = 0; i < PARTIAL_SUMS; i++) sum[i] += spin[x + i];
        for (; x < lattice->width; x++) sum[0] += spin[x];
        for (size_t i = 0; i < PARTIAL_SUMS; i++) wall[c] += sum[i];
    }
}

/* The wall at coordinate `at` of a direction mu > 0. */
static void sum_rows(const smc_lattice *lattice, int mu, uint32_t at, double *walls) {
    const size_t channels = (size_t)smc_model_channels(&lattice->model);
    double *wall = memset(walls + at * channels, 0, channels * sizeof *walls);
    uint32_t stride = 1;
    for (int nu = 1; nu < mu; nu++) stride *= lattice->model.side[nu];
    for (uint32_t first = at * stride; first < lattice->rows;
         first += stride * lattice->model.side[mu])
        for (uint32_t row = first; row < first + stride; row++) add_row(lattice, row, wall);
}

static double dot(const double *a, const double *b, size_t count) {
    double sum[PARTIAL_SUMS] = {0};
    size_t i = 0;
    for (; i + PARTIAL_SUMS <= count; i += PARTIAL_SUMS)
        for (size_t k = 0; k < PARTIAL_SUMS; k++) sum[k] += a[i + k] * b[i + k];
    for (; i < count; i++) sum[0] += a[i] * b[i];
    for (size_t k = 1; k < PARTIAL_SUMS; k++) sum[0] += sum[k];
    return sum[0];
}

static double correlate(const smc_model *model, const double *walls, uint32_t distance) {
    const uint32_t side = smc_model_longest_side(model);
    const size_t count = wall_numbers(model);
    const size_t shift = (size_t)distance * (size_t)smc_model_channels(model);
    double sum = 0;
    int directions = 0;
    for (int mu = 0; mu < model->dim; mu++, walls += count) {
        if (model->side[mu] != side) continue;
        sum += dot(walls, walls + shift, count - shift) + dot(walls + count - shift, walls, shift);
        directions++;
    }
    const double volume = smc_model_volume(model);
    const double mean = sum / directions / volume;
    /* The product of two simplex vectors is (q delta - 1)/(q - 1). */
    return model->colours ? (model->colours * mean - volume / side) / (model->colours - 1) : mean;
}

static void measure(smc_worker *worker, const smc_meter *meter, double *out) {
    double *walls = meter->scratch;
    const smc_lattice *lattice = &worker->chain->lattice;
    const smc_model *model = &lattice->model;
    const uint32_t side = smc_model_longest_side(model);
    for (int mu = 0; mu < model->dim; mu++) {
        if (model->side[mu] != side) continue;
#pragma omp for schedule(static) nowait
        for (uint32_t i = 0; i < (mu ? side : lattice->row_words); i++) {
            if (mu)
                sum_rows(lattice, mu, i, walls + (size_t)mu * wall_numbers(model));
            else
                sum_columns(lattice, i, walls);
        }
    }
    smc_worker_wait(worker);
#pragma omp for schedule(static) nowait
    for (uint32_t t = 0; t < meter->layout.distances; t++) out[t] = correlate(model, walls, t);
    smc_worker_wait(worker);
}

const smc_instrument smc_correlation = {
    .request = "correlation", .column = {"G_"}, .scratch = all_walls, .measure = measure};
