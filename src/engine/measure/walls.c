#include "engine/measure/walls.h"

#include <string.h>

enum { CHUNK = 256 };

typedef struct {
    const smc_lattice *lattice;
    const smc_modes *modes;
    size_t parts;
    float weight[2][CHUNK];
} wall_summation;

/* Sets the weights of sites along a row. Returns how many, up to `count`. */
static size_t find_phases(wall_summation *s, size_t site, size_t count) {
    const smc_model *model = &s->lattice->model;
    double row[2] = {1, 0};
    for (int mu = 1; mu < model->dim; mu++) {
        const double *factor =
            s->modes->order[mu][(uint32_t)site / s->lattice->stride[mu] % model->side[mu]];
        const double real = row[0] * factor[0] - row[1] * factor[1];
        row[1] = row[0] * factor[1] + row[1] * factor[0];
        row[0] = real;
    }
    const size_t x = (uint32_t)site % model->side[0];
    count = SMC_MIN(count, model->side[0] - x);
    for (size_t i = 0; i < count; i++) {
        const double *factor = s->modes->order[0][x + i];
        s->weight[0][i] = (float)(row[0] * factor[0] - row[1] * factor[1]);
        s->weight[1][i] = (float)(row[0] * factor[1] + row[1] * factor[0]);
    }
    return count;
}

/* Adds consecutive sites to one wall or, with a stride, each to its own. */
static void add_sites(wall_summation *s, size_t site, size_t count, double *wall, size_t stride) {
    const smc_model *model = &s->lattice->model;
    float buffer[CHUNK];
    for (size_t done = 0, length = 0; done < count; done += length) {
        length = SMC_MIN(CHUNK, count - done);
        if (s->parts > 1) length = find_phases(s, site + done, length);
        for (int c = 0; c < model->components; c++) {
            const float *value = smc_lattice_values(s->lattice, c, site + done, length, buffer);
            for (size_t part = 0; part < s->parts; part++)
                model->kind->add_to_channels(value, s->weight[part], length, c,
                                             wall + done * stride + part * (size_t)model->channels,
                                             stride);
        }
    }
}

/* The walls from coordinate `first` on: one or, across x, several. */
static void sum_some(wall_summation *s, int mu, uint32_t first, uint32_t count, double *walls) {
    const smc_model *model = &s->lattice->model;
    const size_t width = smc_wall_width(model);
    const size_t stride = s->lattice->stride[mu];
    walls = memset(walls + first * width, 0, count * width * sizeof *walls);
    for (size_t site = first * stride; site < s->lattice->sites; site += stride * model->side[mu])
        add_sites(s, site, count * stride, walls, mu ? 0 : width);
    for (size_t i = 0; model->kind->to_vector && i < count * s->parts; i++)
        model->kind->to_vector(model, walls + i * (size_t)model->channels);
}

void smc_walls_sum(smc_worker *worker, smc_axes axes, double *walls) {
    const smc_model *model = &worker->chain->lattice.model;
    wall_summation s = {&worker->chain->lattice,
                        &worker->chain->modes,
                        1 + (size_t)smc_model_has_wavevector(model),
                        {{0}}};
    for (size_t i = 0; i < CHUNK; i++) s.weight[0][i] = 1;
    for (int mu = 0; mu < model->dim; mu++) {
        if (!(axes.mask >> mu & 1)) continue;
        const uint32_t together = mu ? 1 : SMC_WORD;
#pragma omp for schedule(static) nowait
        for (uint32_t first = 0; first < axes.side; first += together)
            sum_some(&s, mu, first, SMC_MIN(together, axes.side - first),
                     walls + smc_walls_start(model, mu));
    }
    smc_worker_wait(worker);
}
