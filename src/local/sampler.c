#include "local/sampler.h"

#include <math.h>

/* In an ordered field of strength kappa each transverse component has width 1/sqrt(kappa). A
 * random walk in n dimensions is best at 2.4/sqrt(n) widths (Gelman, Roberts and Gilks). */
static double metropolis_step(const smc_model *model, double beta, const double *coupling) {
    const double kappa = 2 * model->dim * beta * (fabs(coupling[0]) + fabs(coupling[1]));
    return 2.4 / sqrt(fmax(kappa * (model->components - 1), 1e-4));
}

smc_sampler smc_sampler_make(const smc_model *model, smc_sampler_kind kind, uint64_t seed,
                             uint64_t tick) {
    double coupling[SMC_REACH];
    const double beta = smc_model_scaled(model, coupling);
    return (smc_sampler){.kind = kind,
                         .components = model->components,
                         .colours = model->colours,
                         .dim = model->dim,
                         .beta = (float)beta,
                         .coupling = {(float)coupling[0], (float)coupling[1]},
                         .step = (float)metropolis_step(model, beta, coupling),
                         .stream = smc_stream_for(seed, tick, SMC_FOR_SPIN)};
}
