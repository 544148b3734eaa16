#include "engine/on_spins/on_spins.h"

#include <math.h>

/* A spin that is as near the sphere as floats can be keeps its bits. */
static bool validate(const smc_model *model, float *spin) {
    double square = 0;
    for (int c = 0; c < model->components; c++) square += (double)spin[c] * spin[c];
    if (!(fabs(square - 1) < 4e-3)) return false;
    for (int c = 0; fabs(square - 1) > 2e-6 && c < model->components; c++)
        spin[c] = (float)(spin[c] / sqrt(square));
    return true;
}

const smc_spin_kind smc_on_spins = {.prefix = "O",
                                    .action = "symanzik",
                                    .storage = SMC_IN_FLOATS,
                                    .kernels = SMC_ON_KERNELS,
                                    .continuous = true,
                                    .aligned = 1,
                                    .flip_energy = 2,
                                    .add_to_channels = smc_add_components,
                                    .validate = validate};
