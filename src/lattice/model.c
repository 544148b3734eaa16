#include "lattice/model.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name;
    double coupling[SMC_REACH];
} ACTIONS[] = {{"symanzik", {4.0 / 3, -1.0 / 12}}, {"standard", {1, 0}}};

bool smc_model_set_action(smc_model *model, const char *name) {
    for (size_t i = 0; i < SMC_COUNT(ACTIONS); i++)
        if (strcmp(name, ACTIONS[i].name) == 0) {
            memcpy(model->coupling, ACTIONS[i].coupling, sizeof model->coupling);
            return true;
        }
    return false;
}

const char *smc_model_action(const smc_model *model) {
    for (size_t i = 0; i < SMC_COUNT(ACTIONS); i++)
        if (model->coupling[0] == ACTIONS[i].coupling[0] &&
            model->coupling[1] == ACTIONS[i].coupling[1])
            return ACTIONS[i].name;
    return "";
}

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
