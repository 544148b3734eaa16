/* From a law of scaling to estimates, with the error of choosing the smallest size. */
#include "studies/critical/finding.h"

#include <gsl/gsl_cdf.h>
#include <stdlib.h>

enum { MOST_ROUNDS = 8, NUMBERS = 5 };

/* A fit with a lower p is not trusted, and with a far lower one it is warned of. */
static const double GOOD_FIT = 0.05, POOR_FIT = 1e-3;

static smc_value *number_of(smc_scaling_fit *fit, int index) {
    smc_value *const numbers[NUMBERS] = {&fit->beta_c, &fit->nu, &fit->eta, &fit->xi_over_side,
                                         &fit->binder};
    return numbers[index];
}

static bool fit_sizes(const smc_law *law, const smc_fit_size *size, size_t sizes, double beta,
                      smc_scaling_fit *fit) {
    smc_fit_problem problem = law->problem;
    problem.size = size;
    problem.sizes = sizes;
    smc_fit_result result;
    if (!smc_fit(&problem, &result)) return false;
    const double ratio = result.chi_squared / result.degrees_of_freedom;
    *fit = (smc_scaling_fit){
        size->pool->info.side, .chi_squared = result.chi_squared,
        .degrees_of_freedom = result.degrees_of_freedom,
        .p_value = ratio < 50 ? gsl_cdf_chisq_Q(result.chi_squared, result.degrees_of_freedom) : 0};
    for (int i = 0; i < NUMBERS; i++) *number_of(fit, i) = (smc_value){NAN, NAN};
    fit->beta_c = (smc_value){beta + result.shift.mean, result.shift.error};
    if (law->interpret) law->interpret(problem.context, &result, fit);
    for (int i = 0; i < NUMBERS && fit->p_value < GOOD_FIT; i++)
        number_of(fit, i)->error *= sqrt(ratio);
    return true;
}

/* The first good fit, or else the last. How far it moves without its smallest size joins its error.
 */
static smc_scaling_fit choose(smc_scaling_fit *fit, size_t fits) {
    size_t chosen = 0;
    while (chosen + 1 < fits && fit[chosen].p_value < GOOD_FIT) chosen++;
    fit[chosen].is_chosen = 1;
    smc_scaling_fit best = fit[chosen];
    smc_scaling_fit *other = &fit[chosen + 1 < fits ? chosen + 1 : chosen - (chosen > 0)];
    for (int i = 0; i < NUMBERS; i++) {
        smc_value *number = number_of(&best, i);
        number->error = hypot(number->error, number->mean - number_of(other, i)->mean);
    }
    return best;
}

static size_t measure_sizes(const smc_finding *finding, const smc_law *law, double beta,
                            smc_fit_size *size) {
    size_t sizes = 0;
    for (size_t i = 0; i < finding->pools; i++) {
        size[sizes] = (smc_fit_size){.pool = &finding->pool[i]};
        sizes += law->measure(law->problem.context, beta, &size[sizes]);
    }
    return sizes;
}

static const smc_pool *first_unmeasured(const smc_finding *finding, const smc_pool *from,
                                        const smc_fit_size *size, size_t sizes) {
    for (size_t i = 0; i < sizes; i++) from += size[i].pool == from;
    return from < finding->pool + finding->pools ? from : NULL;
}

static void explain_absence(const smc_pool *pool, double beta, smc_error *reason) {
    if (smc_pool_at(pool, beta).coverage == SMC_COVERED)
        smc_error_set(reason, "its runs do not reach far enough to either side; add more there");
    else
        smc_pool_explain(pool, beta, reason);
    smc_error_prefix(reason, "L = %.0f cannot be fitted near beta = %.6g", pool->info.side, beta);
}

static bool accept(smc_finding *finding, const smc_scaling_fit *best, const smc_fit_size *size,
                   size_t sizes) {
    smc_transition *t = &finding->shown;
    t->beta_c = best->beta_c;
    t->t_c = (smc_value){1 / t->beta_c.mean, t->beta_c.error / pow(t->beta_c.mean, 2)};
    t->nu = best->nu;
    t->eta = best->eta;
    t->xi_over_side = best->xi_over_side;
    t->binder = best->binder;
    smc_append(finding->summary, sizeof finding->summary, "From L = %.0f to %.0f",
               best->smallest_side, size[sizes - 1].pool->info.side);
    for (const smc_pool *pool = finding->pool;
         (pool = first_unmeasured(finding, pool, size, sizes)); pool++) {
        smc_error reason;
        explain_absence(pool, t->beta_c.mean, &reason);
        if (!smc_notes_add(&finding->warnings, "left out: %s", reason.message)) return false;
    }
    return best->p_value >= POOR_FIT ||
           smc_notes_add(&finding->warnings,
                         "even the largest sizes do not follow the law of scaling (chi^2/dof = "
                         "%.0f/%.0f), and the errors are enlarged for it; add larger ones",
                         best->chi_squared, best->degrees_of_freedom);
}

/* The quantities are linear in beta_c only nearby, so they are taken again where the fit puts it.
 */
static bool iterate(smc_finding *finding, const smc_law *law, double beta, smc_fit_size *size) {
    for (int round = 0; round < MOST_ROUNDS && isfinite(beta); round++) {
        const size_t sizes = measure_sizes(finding, law, beta, size);
        finding->shown.fits = 0;
        if (sizes < SMC_FEWEST_SIZES) {
            smc_error reason;
            explain_absence(first_unmeasured(finding, finding->pool, size, sizes), beta, &reason);
            smc_finding_conclude(finding, "no_overlap", "The fit needs three sizes, but %s.",
                                 reason.message);
            return true;
        }
        for (size_t i = 0; i + SMC_FEWEST_SIZES <= sizes; i++)
            if (!fit_sizes(law, size + i, sizes - i, beta, &finding->fit[finding->shown.fits++]))
                return false;
        const smc_scaling_fit best = choose(finding->fit, finding->shown.fits);
        const double moved = fabs(best.beta_c.mean - beta) / best.beta_c.error;
        /* At the threshold of a good fit, the choice may swing to and fro. */
        if (moved < (round < MOST_ROUNDS / 2 ? 0.1 : 1.5))
            return accept(finding, &best, size, sizes);
        beta = best.beta_c.mean;
    }
    smc_finding_conclude(finding, "imprecise",
                         "The fit does not settle on one beta_c; run longer, or add larger sizes.");
    return true;
}

bool smc_finding_estimate(smc_finding *finding, const smc_law *law, double beta) {
    smc_fit_size *size = calloc(finding->pools, sizeof *size);
    finding->shown.fit = finding->fit = calloc(finding->pools, sizeof *finding->fit);
    const bool done = size && finding->fit && iterate(finding, law, beta, size);
    free(size);
    return done;
}
