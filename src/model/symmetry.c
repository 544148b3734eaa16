#include "model/symmetry.h"

#include <math.h>
#include <stdlib.h>

/* Frustration is mild if the unsatisfied links have at most these shares of the satisfied links'
 * couplings, and of their stiffness in any direction. Both mean |c2| <= c1/10 along the axes, which
 * does not hold clusters back; the Symanzik action has 1/16. */
static const double MILD_COUPLING = 0.1;
static const double MILD_STIFFNESS = 0.4;
static const double ROUNDING = 1e-12;

smc_spin_symmetry smc_internal_symmetry(const smc_model *model) {
    const int equivalent = model->channels - (model->field != 0); /* components or colours */
    const int in_z2 = smc_model_has_axes(model) ? 1 : 2;
    if (equivalent < in_z2) return (smc_spin_symmetry){SMC_NO_GROUP, 0};
    if (equivalent == in_z2) return (smc_spin_symmetry){SMC_Z2, 1};
    return (smc_spin_symmetry){smc_model_has_axes(model) ? SMC_ROTATIONS : SMC_PERMUTATIONS,
                               equivalent};
}

/* A path along links: where it leads, and whether it reverses the spin. */
typedef struct {
    smc_int128 step[SMC_MAX_DIM];
    bool reverses;
} path;

/* Paths from which all others can be combined. Number mu has no steps along earlier axes. */
typedef struct {
    path along[SMC_MAX_DIM];
} path_basis;

/* Adds a path by Euclid's algorithm, which leaves a closed loop. If that loop reverses the spin,
 * returns false and leaves the basis as it was. */
static bool add_path(path_basis *basis, path added) {
    path_basis next = *basis;
    for (int mu = 0; mu < SMC_MAX_DIM; mu++)
        while (added.step[mu]) {
            path rest = next.along[mu];
            const smc_int128 times = rest.step[mu] / added.step[mu];
            for (int nu = mu; nu < SMC_MAX_DIM; nu++) rest.step[nu] -= times * added.step[nu];
            rest.reverses ^= added.reverses && times % 2;
            next.along[mu] = added;
            added = rest;
        }
    if (!added.reverses) *basis = next;
    return !added.reverses;
}

static path path_of(const smc_link *link, bool reverses) {
    path result = {.reverses = reverses};
    for (int mu = 0; mu < SMC_MAX_DIM; mu++) result.step[mu] = link->offset[mu];
    return result;
}

static int stronger_first(const void *first, const void *second) {
    const double a = fabs(((const smc_link *)first)->coupling);
    const double b = fabs(((const smc_link *)second)->coupling);
    return (a < b) - (a > b);
}

/* By Gaussian elimination, which overwrites the matrix. */
static bool has_no_negative_eigenvalue(double matrix[SMC_MAX_DIM][SMC_MAX_DIM]) {
    for (int k = 0; k < SMC_MAX_DIM; k++) {
        const double pivot = matrix[k][k] + ROUNDING;
        if (!(pivot > 0)) return false;
        for (int mu = k + 1; mu < SMC_MAX_DIM; mu++)
            for (int nu = k + 1; nu < SMC_MAX_DIM; nu++)
                matrix[mu][nu] -= matrix[mu][k] * matrix[k][nu] / pivot;
    }
    return true;
}

/* Whether the order of these paths is frustrated by a loop round the box. */
static bool box_frustrates(const smc_model *model, path_basis basis) {
    for (int mu = 0; mu < model->dim; mu++) {
        path period = {.reverses = model->boundary[mu] == SMC_ANTIPERIODIC};
        period.step[mu] = model->side[mu];
        if (model->boundary[mu] != SMC_OPEN && !add_path(&basis, period)) return true;
    }
    return false;
}

/* Satisfies the links in the order of their strength, as far as their loops allow. */
smc_frustration smc_model_frustration(const smc_model *model) {
    const bool has_signs = smc_model_has_axes(model) || model->channels == 2;
    smc_link link[SMC_MAX_LINKS];
    const int links = smc_model_links(model, link);
    qsort(link, (size_t)links, sizeof *link, stronger_first);
    path_basis basis = {0};
    double coupling_margin = ROUNDING;
    double stiffness_margin[SMC_MAX_DIM][SMC_MAX_DIM] = {{0}};
    bool all_satisfied = true;
    bool staggered = false;
    bool twisted = false;
    for (const smc_link *l = link; l < link + links && l->coupling != 0; l++) {
        const bool negative = l->coupling < 0;
        const bool satisfied = (has_signs || !negative) && add_path(&basis, path_of(l, negative));
        const double strength = fabs(l->coupling / link->coupling);
        all_satisfied &= satisfied;
        staggered |= satisfied && negative;
        coupling_margin += strength * (satisfied ? MILD_COUPLING : -1);
        for (int mu = 0; mu < model->dim; mu++) {
            twisted |= l->offset[mu] && model->boundary[mu] == SMC_ANTIPERIODIC;
            for (int nu = 0; nu < model->dim; nu++)
                stiffness_margin[mu][nu] +=
                    strength * (satisfied ? MILD_STIFFNESS : -1) * l->offset[mu] * l->offset[nu];
        }
    }
    const bool mildly =
        !all_satisfied && coupling_margin > 0 && has_no_negative_eigenvalue(stiffness_margin);
    return (smc_frustration){.by_links = !all_satisfied && !mildly,
                             .mildly = mildly,
                             .by_box = box_frustrates(model, basis),
                             .by_field = model->field != 0 && (staggered || twisted),
                             .staggered = staggered};
}

bool smc_is_frustrated(const smc_model *model) {
    const smc_frustration frustration = smc_model_frustration(model);
    return frustration.by_links || frustration.by_box || frustration.by_field;
}

int smc_spanned_dimension(const smc_model *model, unsigned axes) {
    smc_link link[SMC_MAX_LINKS];
    path_basis basis = {0};
    for (int l = smc_model_links(model, link); l-- > 0;) {
        path projected = path_of(&link[l], false);
        for (int mu = 0; mu < SMC_MAX_DIM; mu++) projected.step[mu] *= axes >> mu & 1;
        if (link[l].coupling != 0) (void)add_path(&basis, projected);
    }
    int rank = 0;
    for (int mu = 0; mu < SMC_MAX_DIM; mu++) rank += basis.along[mu].step[mu] != 0;
    return rank;
}

bool smc_may_be_metastable(const smc_model *model) {
    return model->kind->may_be_first_order && model->channels > 2 &&
           smc_spanned_dimension(model, SMC_ALL_AXES) > 1;
}
