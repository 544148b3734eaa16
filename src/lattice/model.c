#include "lattice/model.h"

#include <math.h>

double smc_model_volume(const smc_model *model) {
    double volume = 1;
    for (int mu = 0; mu < model->dim; mu++) volume *= model->side[mu];
    return volume;
}

uint32_t smc_model_longest_side(const smc_model *model) {
    uint32_t longest = 0;
    for (int mu = 0; mu < model->dim; mu++) longest = SMC_MAX(longest, model->side[mu]);
    return longest;
}

double smc_model_scaled(const smc_model *model, double coupling[SMC_REACH]) {
    const double scale = fmax(fabs(model->coupling[0]), fabs(model->coupling[1]));
    for (int k = 0; k < SMC_REACH; k++) coupling[k] = model->coupling[k] / scale;
    return fmin(model->beta * scale, 1e12);
}
