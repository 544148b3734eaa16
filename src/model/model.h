/* The system to simulate: a kind of spin, a box, a list of links and a field. The weight is
 * exp(-S),
 *
 *     S = -beta [sum_links c phi(x).phi(x + offset) + h sum_x phi(x).e],
 *
 * where e is the aligned spin. The product of two Potts spins is 1 for equal colours, else 0. */
#ifndef SMC_MODEL_MODEL_H
#define SMC_MODEL_MODEL_H

#include "model/kind.h"

enum {
    SMC_MAX_DIM = 4,
    SMC_MAX_COMPONENTS = 32,
    SMC_MAX_COLOURS = 64,
    SMC_REACH = 2,
    SMC_MAX_LINKS = 16,
    SMC_MAX_WAVEVECTORS = 12
};

typedef enum { SMC_PERIODIC, SMC_OPEN, SMC_ANTIPERIODIC } smc_boundary;

typedef struct {
    int offset[SMC_MAX_DIM]; /* each within SMC_REACH */
    double coupling;
    int shell; /* the links of one shell are summed together */
} smc_link;

/* A Bravais lattice. Its primitive vectors have length 1 and all meet at one angle. */
typedef struct {
    const char *name;
    int dim;
    double cosine;
    int neighbours, offset[6][SMC_MAX_DIM];
} smc_bravais;

typedef struct {
    uint32_t numerator, denominator; /* in lowest terms, below 1; 0/0 also stands for 0 */
} smc_fraction;

/* Each has a component along every primitive axis, in units of 2 pi. */
typedef struct {
    int count;
    smc_fraction k[SMC_MAX_WAVEVECTORS][SMC_MAX_DIM];
} smc_wavevectors;

struct smc_model {
    const smc_spin_kind *kind;
    int components; /* N; 1 for Potts, whose one component holds the colour */
    int channels;   /* of the magnetisation: N, or one count for each colour */
    int dim;
    uint32_t side[SMC_MAX_DIM];
    smc_boundary boundary[SMC_MAX_DIM];
    double beta, field;
    double coupling[SMC_REACH]; /* c1 and c2; on other lattices, c and 0 */
    const smc_bravais *bravais; /* NULL for the hypercubic lattice */
    int listed;                 /* if not 0, so many links of `list` replace the couplings */
    smc_link list[SMC_MAX_LINKS];
    smc_wavevectors wavevectors; /* where the order is measured; none stands for 0 */
};

/* Sets the couplings of a named action; false if there is none of that name. */
bool smc_model_set_action(smc_model *model, const char *name);

/* The name of the action with the model's couplings, or "". */
const char *smc_model_action(const smc_model *model);

/* Lists the links, also those that are only measured, and returns their number. */
int smc_model_links(const smc_model *model, smc_link link[SMC_MAX_LINKS]);
int smc_model_coupled_links(const smc_model *model);
bool smc_model_has_negative_coupling(const smc_model *model);

/* Whether the links are those of `coupling`, along the axes of a hypercubic lattice. */
static inline bool smc_model_is_axial(const smc_model *model) {
    return !model->bravais && !model->listed;
}

double smc_model_volume(const smc_model *model);
uint32_t smc_model_longest_side(const smc_model *model);

/* The largest modulus among the couplings and the field, by which kernels divide them; and beta
 * times that, held below 1e12. Single precision is frozen long before, and this keeps products
 * finite. */
double smc_model_scale(const smc_model *model);
double smc_model_scaled_beta(const smc_model *model);

/* How many floats the spins take outside the engine. */
static inline size_t smc_model_floats(const smc_model *model) {
    return (size_t)smc_model_volume(model) * (size_t)model->components;
}

/* The factor that a spin takes when it is seen across a boundary. */
static inline float smc_boundary_factor(smc_boundary boundary) {
    return boundary == SMC_PERIODIC ? 1.0F : boundary == SMC_OPEN ? 0.0F : -1.0F;
}

/* Brings a coordinate back into the box, and returns the factor of the spin there. */
static inline float smc_model_wrap(const smc_model *model, int mu, int64_t *x) {
    if (*x >= 0 && *x < model->side[mu]) return 1;
    *x += *x < 0 ? model->side[mu] : -(int64_t)model->side[mu];
    return smc_boundary_factor(model->boundary[mu]);
}

/* O(N) with N >= 2. */
static inline bool smc_model_is_continuous(const smc_model *model) {
    return model->kind->continuous;
}

/* O(N): a flip is a reflection along an axis. */
static inline bool smc_model_has_axes(const smc_model *model) {
    return !model->kind->choose_pairing;
}

#endif
