#include "model/geometry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const smc_bravais LATTICES[] = {
    {"triangular", 2, -1.0 / 2, 3, {{1, 0}, {0, 1}, {1, 1}}},
    {"bcc", 3, -1.0 / 3, 4, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}}},
    {"fcc", 3, 1.0 / 2, 6, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, -1, 0}, {0, 1, -1}, {1, 0, -1}}},
};

const smc_bravais *smc_bravais_at(size_t index) {
    return index < SMC_COUNT(LATTICES) ? &LATTICES[index] : NULL;
}

/* Of two primitive vectors. */
static double product(const smc_model *model, int mu, int nu) {
    return mu == nu ? 1 : model->bravais ? model->bravais->cosine : 0;
}

static double squared_length(const smc_model *model, const smc_link *link) {
    double square = 0;
    for (int mu = 0; mu < model->dim; mu++)
        for (int nu = 0; nu < model->dim; nu++)
            square += link->offset[mu] * link->offset[nu] * product(model, mu, nu);
    return square;
}

int smc_link_compare_lengths(const smc_model *model, const smc_link *a, const smc_link *b) {
    const double excess = squared_length(model, a) - squared_length(model, b);
    return (excess > 1e-9) - (excess < -1e-9);
}

double smc_link_count(const smc_model *model, const smc_link *link) {
    double count = 1;
    for (int mu = 0; mu < model->dim; mu++)
        count *= model->side[mu] -
                 (model->boundary[mu] == SMC_OPEN ? (uint32_t)abs(link->offset[mu]) : 0);
    return count;
}

/* Its inverse square is the diagonal of the inverse of the matrix of products. */
double smc_model_wall_spacing(const smc_model *model) {
    const double c = product(model, 0, 1);
    return sqrt((1 - c) / (1 - c / (1 + (model->dim - 1) * c)));
}

void smc_model_closed_directions(const smc_model *model,
                                 double projection[SMC_MAX_DIM][SMC_MAX_DIM]) {
    memset(projection, 0, SMC_MAX_DIM * sizeof *projection);
    for (int k = 0; k < model->dim; k++) {
        if (model->boundary[k] == SMC_OPEN) continue;
        for (int mu = 0; mu < model->dim; mu++) {
            projection[k][mu] = product(model, k, mu);
            for (int j = 0; j < k; j++) projection[k][mu] -= projection[j][k] * projection[j][mu];
        }
        const double length = sqrt(projection[k][k]);
        for (int mu = 0; mu < model->dim; mu++) projection[k][mu] /= length;
    }
}

int smc_model_count_axes(const smc_model *model, smc_boundary boundary) {
    return __builtin_popcount(smc_model_axes_with(model, boundary));
}

unsigned smc_model_axes_with(const smc_model *model, smc_boundary boundary) {
    unsigned mask = 0;
    for (int mu = 0; mu < model->dim; mu++)
        mask |= (unsigned)(model->boundary[mu] == boundary) << mu;
    return mask;
}

smc_axes smc_model_longest_axes(const smc_model *model, smc_boundary boundary) {
    smc_axes axes = {0};
    for (int mu = 0; mu < model->dim; mu++) {
        if (model->boundary[mu] != boundary || model->side[mu] < axes.side) continue;
        if (model->side[mu] > axes.side) axes = (smc_axes){.side = model->side[mu]};
        axes.mask |= 1U << mu;
        axes.count++;
    }
    return axes;
}

smc_axes smc_model_wall_axes(const smc_model *model) {
    return smc_model_longest_axes(model,
                                  smc_model_count_axes(model, SMC_OPEN) ? SMC_OPEN : SMC_PERIODIC);
}

bool smc_model_has_equal_sides(const smc_model *model) {
    for (int mu = 1; mu < model->dim; mu++)
        if (model->side[mu] != model->side[0]) return false;
    return true;
}

smc_wavevectors smc_model_wavevectors(const smc_model *model) {
    return smc_model_has_wavevector(model) ? model->wavevectors : (smc_wavevectors){.count = 1};
}

bool smc_wavevector_is_zero(const smc_fraction k[SMC_MAX_DIM]) {
    uint32_t any = 0;
    for (int mu = 0; mu < SMC_MAX_DIM; mu++) any |= k[mu].numerator;
    return !any;
}

smc_fraction smc_lowest_terms(uint64_t numerator, uint64_t denominator) {
    uint64_t common = denominator;
    for (uint64_t rest = numerator % denominator; rest;) {
        const uint64_t next = common % rest;
        common = rest;
        rest = next;
    }
    return (smc_fraction){(uint32_t)(numerator % denominator / common),
                          (uint32_t)(denominator / common)};
}

bool smc_model_has_plain_energy(const smc_model *model) {
    return smc_model_is_axial(model) && model->field == 0 && !smc_model_count_axes(model, SMC_OPEN);
}
