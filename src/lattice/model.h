/* The system to simulate: weight exp(-S) with
 *
 *     S = -beta sum_{x,mu} [c1 phi(x).phi(x+mu) + c2 phi(x).phi(x+2mu)],
 *
 * where for Potts models the product of two spins is 1 if their colours are equal, else 0. */
#ifndef SMC_LATTICE_MODEL_H
#define SMC_LATTICE_MODEL_H

#include "base/common.h"

enum { SMC_MAX_DIM = 4, SMC_MAX_COMPONENTS = 32, SMC_MAX_COLOURS = 64, SMC_REACH = 2 };

typedef struct {
    int dim;
    uint32_t side[SMC_MAX_DIM];
    int components; /* N; 1 for Potts, whose one component holds the colour */
    int colours;    /* q; 0 for O(N) */
    double beta;
    double coupling[SMC_REACH];
} smc_model;

/* Sets the couplings of a named action; false if there is none of that name. */
bool smc_model_set_action(smc_model *model, const char *name);

/* The name of the action with the model's couplings, or "". */
const char *smc_model_action(const smc_model *model);

double smc_model_volume(const smc_model *model);
uint32_t smc_model_longest_side(const smc_model *model);

/* Writes the couplings divided by the larger modulus, and returns beta times that modulus, held
 * below 1e12. Single precision is frozen long before that, and this keeps every product finite. */
double smc_model_scaled(const smc_model *model, double coupling[SMC_REACH]);

/* S / (beta V), from E1 and E2. */
static inline double smc_model_energy(const smc_model *model, const double *link) {
    return -model->dim * (model->coupling[0] * link[0] + model->coupling[1] * link[1]);
}

/* Components of the magnetisation: N, or one count for each colour. */
static inline int smc_model_channels(const smc_model *model) {
    return model->colours ? model->colours : model->components;
}

/* How many floats the spins take without padding. */
static inline size_t smc_model_floats(const smc_model *model) {
    return (size_t)smc_model_volume(model) * (size_t)model->components;
}

/* O(N) with N >= 2. */
static inline bool smc_model_is_continuous(const smc_model *model) {
    return model->components > 1;
}

static inline bool smc_model_has_negative_coupling(const smc_model *model) {
    return model->coupling[0] < 0 || model->coupling[1] < 0;
}

#endif
