/* The wall-to-wall correlation function G(t) = (1/V) sum_s W(s).W(s + t), where W(s) is the sum of
 * the spins at coordinate s, averaged over the longest directions. Its sum over t is chi.
 *
 * Each wall and each distance is summed by one thread in a fixed order, so the thread count cannot
 * change a bit. Walls are stored as [direction][coordinate][channel]. */
#include "measure/instrument.h"

#include <string.h>

enum { CHUNK = 1024 };
enum { PARTIAL_SUMS = 8 }; /* independent sums, so that the compiler can use vectors */

static size_t wall_numbers(const smc_model *model) {
    return (size_t)smc_model_longest_side(model) * (size_t)model->channels;
}

static size_t all_walls(const smc_model *model) {
    return wall_numbers(model) * (size_t)model->dim;
}

/* Adds consecutive sites to one wall or, with a stride, each to its own. */
static void add_sites(const smc_lattice *lattice, size_t site, size_t count, double *wall,
                      size_t stride) {
    float buffer[CHUNK];
    for (size_t done = 0; done < count; done += CHUNK)
        for (int c = 0; c < lattice->model.components; c++) {
            const size_t length = SMC_MIN(CHUNK, count - done);
            lattice->model.kind->add_to_channels(
                smc_lattice_values(lattice, c, site + done, length, buffer), length, c,
                wall + done * stride, stride);
        }
}

/* The walls from coordinate `first` on: one or, across x, several. */
static void sum_walls(const smc_lattice *lattice, int mu, uint32_t first, uint32_t count,
                      double *walls) {
    const smc_model *model = &lattice->model;
    const size_t channels = (size_t)model->channels;
    const size_t stride = lattice->stride[mu];
    walls = memset(walls + first * channels, 0, count * channels * sizeof *walls);
    for (size_t site = first * stride; site < lattice->sites; site += stride * model->side[mu])
        add_sites(lattice, site, count * stride, walls, mu ? 0 : channels);
    for (size_t i = 0; model->kind->to_vector && i < count; i++)
        model->kind->to_vector(model, walls + i * channels);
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
    const size_t shift = (size_t)distance * (size_t)model->channels;
    double sum = 0;
    int directions = 0;
    for (int mu = 0; mu < model->dim; mu++, walls += count) {
        if (model->side[mu] != side) continue;
        sum += dot(walls, walls + shift, count - shift) + dot(walls + count - shift, walls, shift);
        directions++;
    }
    return sum / directions / smc_model_volume(model);
}

static void measure(smc_worker *worker, const smc_meter *meter, double *out) {
    double *walls = meter->scratch;
    const smc_lattice *lattice = &worker->chain->lattice;
    const smc_model *model = &lattice->model;
    const uint32_t side = smc_model_longest_side(model);
    for (int mu = 0; mu < model->dim; mu++) {
        if (model->side[mu] != side) continue;
        const uint32_t together = mu ? 1 : SMC_WORD;
#pragma omp for schedule(static) nowait
        for (uint32_t first = 0; first < side; first += together)
            sum_walls(lattice, mu, first, SMC_MIN(together, side - first),
                      walls + (size_t)mu * wall_numbers(model));
    }
    smc_worker_wait(worker);
#pragma omp for schedule(static) nowait
    for (uint32_t t = 0; t < meter->layout.distances; t++) out[t] = correlate(model, walls, t);
    smc_worker_wait(worker);
}

const smc_instrument smc_correlation = {
    .request = "correlation", .column = {"G_"}, .scratch = all_walls, .measure = measure};
