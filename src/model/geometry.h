/* The lattices, their true distances, and what the boundaries leave of links and directions. The
 * unit of length is the distance between nearest neighbours. */
#ifndef SMC_MODEL_GEOMETRY_H
#define SMC_MODEL_GEOMETRY_H

#include "model/model.h"

/* Those other than the hypercubic one. NULL past the last. */
const smc_bravais *smc_bravais_at(size_t index);

/* Negative if `a` is the shorter, 0 if they are equally long. */
int smc_link_compare_lengths(const smc_model *model, const smc_link *a, const smc_link *b);

/* How many such links the box has. */
double smc_link_count(const smc_model *model, const smc_link *link);

/* The distance between two planes of sites that differ by 1 in one coordinate. */
double smc_model_wall_spacing(const smc_model *model);

/* Makes the axes that are not open orthonormal, in order. projection[k][mu] is then the component
 * of primitive vector mu along direction k; 0 if k is open. */
void smc_model_closed_directions(const smc_model *model,
                                 double projection[SMC_MAX_DIM][SMC_MAX_DIM]);

/* Some axes of one length. */
typedef struct {
    unsigned mask;
    int count;
    uint32_t side;
} smc_axes;

unsigned smc_model_axes_with(const smc_model *model, smc_boundary boundary); /* as a mask */
int smc_model_count_axes(const smc_model *model, smc_boundary boundary);
smc_axes smc_model_longest_axes(const smc_model *model, smc_boundary boundary);

/* Those along which walls are correlated: open ones, if there are any, or else periodic ones. */
smc_axes smc_model_wall_axes(const smc_model *model);

bool smc_model_has_equal_sides(const smc_model *model);

static inline bool smc_model_has_wavevector(const smc_model *model) {
    return model->wavevectors.count > 0;
}

bool smc_wavevector_is_zero(const smc_fraction k[SMC_MAX_DIM]);

/* Those at which the order is measured: at least one, which may be 0. */
smc_wavevectors smc_model_wavevectors(const smc_model *model);

/* Modulo 1. */
smc_fraction smc_lowest_terms(uint64_t numerator, uint64_t denominator);

/* A component of a wavevector fits the box if it is a multiple of one over this number: the wave is
 * then periodic, or changes sign along an antiperiodic axis. 0 for an open axis, where all fit. */
static inline uint64_t smc_model_period(const smc_model *model, int mu) {
    if (model->boundary[mu] == SMC_OPEN) return 0;
    return (uint64_t)model->side[mu] << (model->boundary[mu] == SMC_ANTIPERIODIC);
}

/* Whether S/(beta V) = -dim (c1 E1 + c2 E2), so that it needs no column of its own. */
bool smc_model_has_plain_energy(const smc_model *model);

/* H/V, from the columns E1 and E2 if it is plain, and else from its own. */
static inline double smc_model_energy(const smc_model *model, const double *column) {
    if (!smc_model_has_plain_energy(model)) return *column;
    return -model->dim * (model->coupling[0] * column[0] + model->coupling[1] * column[1]);
}

#endif
