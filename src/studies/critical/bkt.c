/* The transition of Berezinskii, Kosterlitz and Thouless. There K = pi helicity / 2, for a unit
 * area, tends to 1 (Nelson and Kosterlitz), and by Kosterlitz's flow equations
 *
 *     1 / (K - 1) = 2 ln L + constant + O(ln ln L). */
#include "model/order.h"
#include "studies/critical/finding.h"

/* About the constant of the standard action. It only starts the search, and shapes a correction. */
static const double USUAL_CONSTANT = 2;

static smc_curve stiffness(const smc_pool *pool) {
    const double cosine = pool->model.bravais ? pool->model.bravais->cosine : 0;
    return smc_curve_of(pool, "helicity", M_PI / 2 / sqrt(1 - cosine * cosine));
}

static void corrections(const void *context, size_t form, double side, double g[SMC_CORRECTIONS]) {
    (void)context;
    g[0] = 2 * log(2 * log(side) + USUAL_CONSTANT);
    g[1] = (form ? 30 : 3) / (side * side);
}

static bool measure(const void *context, double beta, smc_fit_size *size) {
    (void)context;
    const smc_noisy k = smc_curve_at(stiffness(size->pool), beta);
    const double inverse = 1 / (k.value - 1);
    smc_noisy_add(size->y, -inverse * inverse, &k);
    size->y->value = inverse;
    *size->slope = -inverse * inverse * smc_curve_slope(stiffness(size->pool), beta);
    return inverse > 0 && isfinite(*size->slope);
}

/* The first beta at which a size is as stiff as at the transition: -infinity if it is so from the
 * start, +infinity if never, and NaN if it has no curve. */
static double first_stiff(const smc_pool *pool) {
    const double level = 1 + 1 / (2 * log(pool->info.side) + USUAL_CONSTANT);
    double found = NAN;
    double beta = 0;
    for (size_t i = 0; !isnan(beta = smc_pool_grid(pool, i)); i++) {
        const double k = smc_curve_at(stiffness(pool), beta).value;
        if (k >= level) return isnan(found) ? -INFINITY : beta;
        if (k < level) found = INFINITY;
    }
    return found;
}

/* Frustration adds a chiral transition, and a strong second coupling nearly splits the lattice into
 * four, each with a jump of its own. */
static bool has_universal_jump(const smc_model *model) {
    const bool ferromagnet = !model->listed && model->coupling[0] >= fabs(model->coupling[1]) &&
                             !smc_model_has_wavevector(model) && !smc_order_is_unseen(model);
    return ferromagnet && smc_model_has_equal_sides(model) &&
           smc_model_count_axes(model, SMC_PERIODIC) == model->dim;
}

bool smc_finding_fit_jump(smc_finding *finding) {
    static const char KIND[] = "The two-dimensional XY model has a Berezinskii-Kosterlitz-Thouless "
                               "transition, where the curves merge instead of crossing";
    static const smc_law LAW = {{.quantities = 1,
                                 .quantity = {{2, .unit = {1, 1}}},
                                 .forms = 2,
                                 .corrections = corrections},
                                measure,
                                NULL};
    size_t measured = 0;
    double beta = NAN;
    for (const smc_pool *pool = finding->pool; pool < finding->pool + finding->pools; pool++) {
        measured += stiffness(pool).what != NULL;
        const double own = first_stiff(pool);
        if (isfinite(own) || (isinf(own) && !isfinite(beta))) beta = own;
    }
    if (!has_universal_jump(&finding->pool->model))
        smc_finding_conclude(
            finding, "needs_helicity",
            "%s. The helicity's jump locates it, but only on periodic lattices "
            "with equal sides, and for ferromagnets with c1 >= |c2|, not a list of links.",
            KIND);
    else if (measured < SMC_FEWEST_SIZES)
        smc_finding_conclude(finding, "needs_helicity",
                             "%s. To locate it by the helicity's jump, scan three sizes or more "
                             "with `measure = helicity`.",
                             KIND);
    else if (isnan(beta))
        smc_finding_conclude(finding, "no_overlap",
                             "No size has a curve of the helicity. Run longer.");
    else if (isinf(beta))
        smc_finding_ask_to_extend(finding, beta > 0,
                                  beta > 0 ? "The helicity stays below its value at the jump, so "
                                             "there is no crossing in the range"
                                           : "The helicity stays above its value at the jump, so "
                                             "there is no crossing in the range");
    else if (!smc_finding_estimate(finding, &LAW, beta))
        return false;
    if (finding->shown.verdict) return true;
    finding->shown.verdict = "bkt";
    smc_append(finding->summary, sizeof finding->summary,
               ", by the helicity's jump: beta_c = %s, T_c = %s. A Berezinskii-Kosterlitz-Thouless "
               "transition has no nu, and its eta = 1/4 is assumed in the jump.",
               smc_spell(finding->shown.beta_c).text, smc_spell(finding->shown.t_c).text);
    return true;
}
