/* The wall-to-wall correlation function: G(t) is L/V times the mean of W(s)*.W(s + t) over s, and
 * over the axes of smc_model_wall_axes. On a ring, its sum over t is chi. Each distance is summed
 * by one thread. */
#include "engine/measure/kind.h"
#include "engine/measure/walls.h"

enum { PARTIAL_SUMS = 8 }; /* independent sums, so that the compiler can use vectors */

static double dot(const double *a, const double *b, size_t count) {
    double sum[PARTIAL_SUMS] = {0};
    size_t i = 0;
    for (; i + PARTIAL_SUMS <= count; i += PARTIAL_SUMS)
        for (size_t k = 0; k < PARTIAL_SUMS; k++) sum[k] += a[i + k] * b[i + k];
    for (; i < count; i++) sum[0] += a[i] * b[i];
    for (size_t k = 1; k < PARTIAL_SUMS; k++) sum[0] += sum[k];
    return sum[0];
}

static double mean_product(const smc_model *model, int mu, const double *walls, size_t distance) {
    const size_t side = model->side[mu];
    const size_t width = smc_wall_width(model);
    const bool open = model->boundary[mu] == SMC_OPEN;
    const size_t margin = smc_wall_margin(model, mu);
    const size_t pairs = side - 2 * margin - distance;
    const double sum =
        dot(walls + margin * width, walls + (margin + distance) * width, pairs * width);
    return open ? sum / (double)pairs
                : (sum + dot(walls + pairs * width, walls, distance * width)) / (double)side;
}

static double correlate(const smc_model *model, smc_axes axes, const double *walls,
                        uint32_t distance) {
    double sum = 0;
    for (int mu = 0; mu < model->dim; mu++)
        if (axes.mask >> mu & 1)
            sum += mean_product(model, mu, walls + smc_walls_start(model, mu), distance);
    return sum / axes.count * axes.side / smc_model_volume(model);
}

static void fill(const smc_model *model, smc_axes axes, const double *walls, uint32_t distances,
                 double *out) {
#pragma omp for schedule(static) nowait
    for (uint32_t t = 0; t < distances; t++) out[t] = correlate(model, axes, walls, t);
}

static void measure(smc_worker *worker, const smc_measurer *measurer, double *out) {
    const smc_model *model = &worker->chain->lattice.model;
    fill(model, smc_model_wall_axes(model), measurer->scratch, measurer->layout.distances, out);
}

static unsigned walls_of_mean(const smc_model *model) {
    return smc_model_wall_axes(model).mask;
}

static bool has_walls(const smc_model *model) {
    return smc_model_wall_axes(model).count > 0;
}

const smc_measurement_kind smc_correlation = {
    .request = "correlation",
    .column = {"G_"},
    .fits = has_walls,
    .refusal = "the correlation function needs a periodic or an open direction",
    .walls = walls_of_mean,
    .measure = measure};

static void measure_axes(smc_worker *worker, const smc_measurer *measurer, double *out) {
    const smc_lattice *lattice = &worker->chain->lattice;
    for (int k = 0; k < lattice->model.dim; out += measurer->layout.distances_along[k++]) {
        const int mu = lattice->axis[k];
        fill(&lattice->model, (smc_axes){1U << mu, 1, lattice->model.side[mu]}, measurer->scratch,
             measurer->layout.distances_along[k], out);
    }
}

static unsigned walls_of_axes(const smc_model *model) {
    return smc_model_axes_with(model, SMC_PERIODIC) | smc_model_axes_with(model, SMC_OPEN);
}

const smc_measurement_kind smc_axis_correlation = {.is_extra = true,
                                                   .column = {"G_x_", "G_y_", "G_z_", "G_t_"},
                                                   .walls = walls_of_axes,
                                                   .measure = measure_axes};
