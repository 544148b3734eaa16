/* Signs that the sizes are too small for the scaling law. The chi^2 of a fit misses that, because
 * its corrections can follow a crossover over a few sizes. */
#include "model/geometry.h"
#include "studies/critical/search.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>

/* The curvature of J(K) = sum_links c cos(K.offset) at the measured K, along the growing axes. */
static void find_stiffness(const smc_multihistogram *lattice, gsl_matrix *stiffness) {
    const smc_model *model = &lattice->model;
    const smc_wavevectors measured = smc_model_wavevectors(model);
    smc_link link[SMC_MAX_LINKS];
    for (int l = smc_model_links(model, link); l-- > 0;) {
        double turns = 0;
        double offset[SMC_MAX_DIM] = {0};
        for (int mu = 0; mu < model->dim; mu++) {
            const smc_fraction k = measured.k[0][mu];
            if (k.numerator) turns += link[l].offset[mu] * ((double)k.numerator / k.denominator);
            if (lattice->growing >> mu & 1) offset[mu] = link[l].offset[mu];
        }
        const gsl_vector_view x = gsl_vector_view_array(offset, SMC_MAX_DIM);
        (void)gsl_blas_dger(link[l].coupling / smc_model_scale(model) * cos(2 * M_PI * turns),
                            &x.vector, &x.vector, stiffness);
    }
}

/* If the stiffness along one direction is w times that along another, their correlation lengths
 * have a ratio of w^0.5 in mean-field theory, and of about w^0.7 for weakly coupled Ising chains.
 * When xi fills the box along the stiff direction, it must span a few sites along the soft one. */
static bool check_weak_direction(smc_search *search, const smc_multihistogram *smallest) {
    static const double WEAK = 0.2;
    static const double FEWEST_SITES = 3;
    double numbers[2][SMC_MAX_DIM * SMC_MAX_DIM] = {{0}};
    double value[2][SMC_MAX_DIM];
    gsl_matrix_view stiffness = gsl_matrix_view_array(numbers[0], SMC_MAX_DIM, SMC_MAX_DIM);
    gsl_matrix_view directions = gsl_matrix_view_array(numbers[1], SMC_MAX_DIM, SMC_MAX_DIM);
    gsl_vector_view falling = gsl_vector_view_array(value[0], SMC_MAX_DIM);
    gsl_vector_view work = gsl_vector_view_array(value[1], SMC_MAX_DIM);
    find_stiffness(smallest, &stiffness.matrix);
    const gsl_vector_view diagonal = gsl_matrix_diagonal(&stiffness.matrix);
    const double side = smallest->model.side[gsl_vector_max_index(&diagonal.vector)];
    (void)gsl_linalg_SV_decomp(&stiffness.matrix, &directions.matrix, &falling.vector,
                               &work.vector);
    const double weak = value[0][search->dim - 1] / value[0][0];
    const double sites = side * pow(weak, 0.7);
    return !(weak < WEAK && 0 < sites && sites < FEWEST_SITES) ||
           smc_notes_add(
               &search->warnings,
               "the sizes are too small for so weak a link: along one direction the "
               "couplings are only %.2g times as stiff as along another, so the crossings "
               "and exponents may be far off; the scaling regime begins near L = %.3g",
               weak, ceil(smallest->info.side * FEWEST_SITES / sites));
}

/* The distance from beta_c, as the relative change of the ratio on the larger lattice. */
static bool is_far_from_beta_c(const smc_search *search, const smc_crossing *crossing) {
    static const double MANY_ERRORS = 4;
    const smc_ratio *ratio = smc_ratio_of(crossing);
    const smc_curve curve = smc_ratio_curve(smc_search_size(search, crossing->large_side), ratio);
    const double apart = fabs(crossing->beta.mean - search->result.beta_c.mean);
    const double change = apart * fabs(smc_curve_slope(curve, crossing->beta.mean));
    return apart > MANY_ERRORS * crossing->beta.error &&
           change > ratio->usual_shift * (crossing->value.mean - ratio->floor);
}

static bool check_crossings(smc_search *search, double smallest_side) {
    const smc_transition *t = &search->result;
    for (const smc_crossing *c = t->crossing; c < t->crossing + t->crossings; c++)
        if (c->small_side >= smallest_side && is_far_from_beta_c(search, c))
            return smc_notes_add(&search->warnings,
                                 "the sizes are not in the scaling regime: the curves of %s for L "
                                 "= %.0f and %.0f cross at beta = %s, a large part of the critical "
                                 "region away from beta_c, so the errors may be much too small",
                                 c->observable, c->small_side, c->large_side,
                                 smc_as_text(c->beta).text);
    return true;
}

bool smc_search_check_regime(smc_search *search) {
    const smc_transition *t = &search->result;
    if (t->fits == 0) return check_weak_direction(search, search->begin);
    const smc_scaling_fit *fit = t->fit;
    while (!fit->is_chosen) fit++;
    const bool negative_eta = t->eta.error > 0 && t->eta.mean < -3 * t->eta.error;
    return check_weak_direction(search, smc_search_size(search, fit->smallest_side)) &&
           check_crossings(search, fit->smallest_side) &&
           (!negative_eta ||
            smc_notes_add(&search->warnings,
                          "eta is negative, so the sizes are not in the scaling regime, or the "
                          "transition is of first order; do not use these exponents"));
}
