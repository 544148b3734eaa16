#include "lattice/modes.h"

#include "base/elementary.h"
#include "lattice/lattice.h"
#include "os/memory.h"

#include <stdlib.h>
#include <string.h>

bool smc_modes_init(smc_modes *modes, const smc_model *model) {
    *modes = (smc_modes){.count = 1 + 2 * model->dim};
    for (int mu = 0; mu < model->dim; mu++) {
        const uint32_t side = model->side[mu];
        const size_t padded = smc_divide_up(side, SMC_WORD) * SMC_WORD;
        float *cosines = modes->wave[2 * mu + 1] = smc_allocate_zeroed(padded, sizeof(float));
        float *sines = modes->wave[2 * mu + 2] = smc_allocate_zeroed(padded, sizeof(float));
        if (!cosines || !sines) return false;
        for (uint32_t x = 0; x < side; x++) {
            double cosine = 0;
            double sine = 0;
            smc_unit_root(x, side, &cosine, &sine);
            cosines[x] = (float)cosine;
            sines[x] = (float)sine;
        }
    }
    return true;
}

void smc_modes_release(smc_modes *modes) {
    for (int m = 0; m < SMC_MAX_MODES; m++) free(modes->wave[m]);
}

double smc_modes_lowest(const smc_model *model, const double *square) {
    const uint32_t longest = smc_model_longest_side(model);
    double sum = 0;
    int directions = 0;
    for (int mu = 0; mu < model->dim; mu++)
        if (model->side[mu] == longest) {
            sum += square[2 * mu + 1] + square[2 * mu + 2];
            directions++;
        }
    return sum / directions;
}

static size_t modes_in_use(const smc_model *model) {
    return (size_t)smc_model_channels(model) * (1 + 2 * (size_t)model->dim);
}

void smc_sums_clear(smc_sums *sums, const smc_model *model) {
    memset(sums->link, 0, sizeof sums->link);
    memset(sums->mode, 0, modes_in_use(model) * sizeof *sums->mode);
}

void smc_sums_add(smc_sums *sums, const smc_sums *more, int sign, const smc_model *model) {
    for (int k = 0; k < SMC_REACH; k++) sums->link[k] += sign * more->link[k];
    for (size_t i = 0; i < modes_in_use(model); i++) sums->mode[i] += sign * more->mode[i];
}
