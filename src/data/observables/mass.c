/* The mass, as a linearised series: a fit is a function of the means of G, like any other. */
#include "data/observables/observables.h"

#include <stdlib.h>

/* The length of a block in autocorrelation times. It affects the weights and the choice of the
 * range. The error comes from the series, and does not rely on it. */
enum { TAUS_PER_BLOCK = 6 };

static void linearise(const smc_dataset *data, size_t column, const smc_plateau *fit,
                      const double *mean, double *values) {
    for (size_t r = 0; r < data->replicas; r++)
        for (size_t row = 0; row < data->length[r]; row++) {
            const double *g = smc_dataset_row(data, r, row) + column;
            double change = 0;
            for (size_t k = 0; k < fit->points; k++)
                change += fit->slope[k] * (g[fit->distance[k]] - mean[fit->distance[k]]);
            *values++ = fit->mass + change;
        }
}

/* The sum of G over t is much like chi, and has its slow modes. `values` holds zeros, and gets it.
 */
static bool count_blocks(const smc_dataset *data, size_t column, uint32_t distances, double *values,
                         size_t *blocks) {
    double *sum = values;
    for (size_t r = 0; r < data->replicas; r++)
        for (size_t row = 0; row < data->length[r]; row++, sum++)
            for (uint32_t t = 0; t < distances; t++)
                *sum += smc_dataset_row(data, r, row)[column + t];
    smc_statistics found;
    if (!smc_statistics_of(smc_dataset_sample(data, values), (smc_window_rule){0, 0}, &found))
        return false;
    *blocks = (size_t)fmin((double)found.count / (TAUS_PER_BLOCK * fmax(found.tau, 0.5)),
                           SMC_PLATEAU_BLOCKS);
    return true;
}

/* The overall means follow those of the blocks. */
static void find_means(const smc_dataset *data, size_t column, uint32_t distances, size_t blocks,
                       double *mean) {
    const size_t count = smc_dataset_count(data);
    for (size_t r = 0, i = 0; r < data->replicas; r++)
        for (size_t row = 0; row < data->length[r]; row++, i++) {
            const double *g = smc_dataset_row(data, r, row) + column;
            double *block = mean + i * blocks / count * distances;
            for (uint32_t t = 0; t < distances; t++) block[t] += g[t];
        }
    for (size_t b = 0; b < blocks; b++) {
        const size_t rows =
            smc_divide_up((b + 1) * count, blocks) - smc_divide_up(b * count, blocks);
        for (uint32_t t = 0; t < distances; t++) {
            mean[blocks * distances + t] += mean[b * distances + t] / (double)count;
            mean[b * distances + t] /= (double)rows;
        }
    }
}

bool smc_mass_series(const smc_dataset *data, const smc_observable *observable, double *values,
                     smc_fit_range *range) {
    const smc_settings *settings = &data->record->settings;
    const smc_model *model = &settings->model;
    const unsigned axis = observable->definition->axis;
    const int mu = __builtin_ctz(axis ? axis : smc_model_wall_axes(model).mask);
    const size_t column = observable->column[0];
    smc_blocked_correlation g = {
        .distances = axis ? settings->layout.distances_along[mu] : settings->layout.distances,
        .period = model->boundary[mu] == SMC_OPEN ? (double)INFINITY : model->side[mu]};
    if (!count_blocks(data, column, g.distances, values, &g.blocks)) return false;
    double *mean = calloc((g.blocks + 1) * g.distances, sizeof *mean);
    if (!mean) return false;
    find_means(data, column, g.distances, g.blocks, mean);
    g.value = mean;
    g.mean = mean + g.blocks * g.distances;
    smc_plateau fit;
    const bool done = smc_find_plateau(&g, &fit);
    fit.mass /= smc_model_wall_spacing(model);
    for (size_t k = 0; k < fit.points; k++) fit.slope[k] /= smc_model_wall_spacing(model);
    linearise(data, column, &fit, g.mean, values);
    *range = fit.range;
    free(mean);
    return done;
}
