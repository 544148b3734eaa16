#include "engine/lattice/modes.h"

#include "support/base/elementary.h"
#include "support/os/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_JOINED_LINE = 1 << 15 };

double smc_modes_bytes(const smc_model *model) {
    return 2 * (double)(sizeof(float) + (size_t)model->wavevectors.count * sizeof(double)) *
           model->dim * fmax(2.0 * smc_model_longest_side(model), SMC_WORD * SMC_WORD);
}

static bool add_waves(smc_modes *modes, int mu, uint32_t side, uint32_t length, uint32_t stride) {
    float *cosines = modes->wave[2 * mu + 1] =
        smc_allocate_zeroed(length + SMC_SEGMENT, sizeof(float));
    float *sines = modes->wave[2 * mu + 2] =
        smc_allocate_zeroed(length + SMC_SEGMENT, sizeof(float));
    for (uint32_t i = 0; cosines && sines && i < length; i++) {
        double cosine = 0;
        double sine = 0;
        smc_unit_root(i / stride % side, side, &cosine, &sine);
        cosines[i] = (float)cosine;
        sines[i] = (float)sine;
    }
    return cosines && sines;
}

static bool add_order(smc_modes *modes, const smc_model *model, int i, int mu) {
    const smc_fraction k = model->wavevectors.k[i][mu];
    const uint32_t period = SMC_MAX(k.denominator, 1);
    double(*order)[2] = modes->order[i][mu] = smc_allocate(model->side[mu], sizeof *order);
    for (uint64_t x = 0; order && x < model->side[mu]; x++)
        smc_unit_root((uint32_t)(x * k.numerator % period), period, &order[x][0], &order[x][1]);
    return order != NULL;
}

bool smc_modes_init(smc_modes *modes, const smc_lattice *lattice) {
    const smc_model *model = &lattice->model;
    *modes = (smc_modes){.count = 1 + 2 * model->dim, .line = model->side[0]};
    int joined = 1;
    while (joined < model->dim && modes->line < SMC_WORD &&
           model->side[joined] <= LONGEST_JOINED_LINE / modes->line)
        modes->line *= model->side[joined++];
    modes->inner = 1 + 2 * joined;
    for (int mu = 0; mu < model->dim; mu++)
        if (!add_waves(modes, mu, model->side[mu], mu < joined ? modes->line : model->side[mu],
                       mu < joined ? lattice->stride[mu] : 1))
            return false;
    for (int i = 0; i < model->wavevectors.count; i++)
        for (int mu = 0; mu < model->dim; mu++)
            if (!add_order(modes, model, i, mu)) return false;
    return true;
}

void smc_modes_release(smc_modes *modes) {
    for (int m = 0; m < SMC_MAX_MODES; m++) free(modes->wave[m]);
    for (int i = 0; i < SMC_MAX_WAVEVECTORS; i++)
        for (int mu = 0; mu < SMC_MAX_DIM; mu++) free(modes->order[i][mu]);
}

double smc_modes_lowest(const smc_model *model, const double *square) {
    const smc_axes axes = smc_model_longest_axes(model, SMC_PERIODIC);
    double sum = 0;
    for (int mu = 0; mu < model->dim; mu++)
        if (axes.mask >> mu & 1) sum += square[2 * mu + 1] + square[2 * mu + 2];
    return sum / SMC_MAX(axes.count, 1);
}

static size_t modes_in_use(const smc_model *model) {
    return (size_t)model->channels * (1 + 2 * (size_t)model->dim);
}

void smc_sums_clear(smc_sums *sums, const smc_model *model) {
    memset(sums->link, 0, sizeof sums->link);
    memset(sums->mode, 0, modes_in_use(model) * sizeof *sums->mode);
}

void smc_sums_add(smc_sums *sums, const smc_sums *more, int sign, const smc_model *model) {
    const size_t modes = modes_in_use(model);
    for (int k = 0; k < SMC_MAX_LINKS; k++)
        sums->link[k] += sign > 0 ? more->link[k] : -more->link[k];
    for (size_t i = 0; i < modes; i++) sums->mode[i] += sign > 0 ? more->mode[i] : -more->mode[i];
}
