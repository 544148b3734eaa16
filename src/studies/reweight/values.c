/* The reweighted observables at one beta, and their errors. */
#include "studies/reweight/multihistogram.h"

#include <gsl/gsl_blas.h>
#include <string.h>

const smc_pool_info *smc_pool_describe(const smc_pool *pool) {
    return &pool->info;
}

const char *smc_pool_observable(const smc_pool *pool, size_t index) {
    return index < pool->observables ? pool->quantity[index].observable.name : NULL;
}

const smc_reweighted *smc_reweighted_find(const smc_multihistogram *histogram, const char *name) {
    for (size_t i = 0; i < histogram->observables; i++)
        if (strcmp(histogram->quantity[i].observable.name, name) == 0)
            return &histogram->quantity[i];
    return NULL;
}

smc_ensemble smc_ensemble_at(const smc_multihistogram *histogram, double beta) {
    if (histogram->is_solved && beta >= 0) return smc_density_at(&histogram->density, beta);
    return (smc_ensemble){&histogram->density, beta, NAN, SMC_TOO_THIN};
}

smc_blocked smc_reweighted_at(const smc_multihistogram *histogram, const smc_reweighted *quantity,
                              const smc_ensemble *ensemble) {
    if (ensemble->coverage != SMC_COVERED) return (smc_blocked){.value = NAN};
    const smc_definition *definition = quantity->observable.definition;
    const size_t terms = quantity->terms;
    smc_blocked term[SMC_MAX_OBSERVABLE_TERMS];
    double mean[SMC_MAX_OBSERVABLE_TERMS] = {0};
    double slope[SMC_MAX_OBSERVABLE_TERMS] = {1};
    for (size_t k = 0; k < terms; k++) {
        term[k] = smc_ensemble_mean(ensemble, quantity->first_term + k, NULL, NULL);
        mean[k] = term[k].value;
    }
    smc_model model = histogram->model;
    model.beta = ensemble->beta;
    const smc_formula_context at = {&model, quantity->observable.distance, quantity->first};
    const double value = definition->formula ? definition->formula(&at, mean, slope) : *mean;
    smc_blocked result = {0};
    for (size_t k = 0; k < terms; k++) smc_blocked_add(&result, slope[k], &term[k]);
    result.value = value;
    return result;
}

/* Overlapping batch sums, with periodic wrapping. Taking out the mean has removed batch/BLOCKS of
 * their variance, and a batch's ends cut off about tau/batch. */
void smc_batch_sums(const smc_multihistogram *histogram, const smc_blocked *number,
                    double vector[SMC_BLOCKS]) {
    const double tau =
        SMC_BLOCKS * (double)histogram->info.runs / (2 * histogram->independent); /* in blocks */
    const double uncut = fmax(histogram->batch - tau, 0.5 * histogram->batch);
    const double scale = 1 / sqrt(uncut * (1 - (double)histogram->batch / SMC_BLOCKS));
    for (int b = 0; b < SMC_BLOCKS; b++) {
        vector[b] = 0;
        for (int i = 0; i < histogram->batch; i++)
            vector[b] += scale * number->block[(b + i) % SMC_BLOCKS];
    }
}

smc_value smc_blocked_error(const smc_multihistogram *histogram, const smc_blocked *number) {
    double vector[SMC_BLOCKS];
    smc_batch_sums(histogram, number, vector);
    const gsl_vector_view view = gsl_vector_view_array(vector, SMC_BLOCKS);
    const double error = hypot(gsl_blas_dnrm2(&view.vector), number->rounding);
    return isfinite(number->value + error) && !smc_blocked_is_lost_in_rounding(number)
               ? (smc_value){number->value, error}
               : (smc_value){NAN, NAN};
}

void smc_explain_no_overlap(const smc_multihistogram *histogram, double beta, smc_error *reason) {
    const smc_state *below = smc_density_state_below(&histogram->density, beta);
    if (!histogram->is_solved)
        smc_error_set(
            reason, "the runs' free energies cannot be found, as they do not overlap consistently");
    else if (beta < histogram->info.first_beta || beta > histogram->info.last_beta)
        smc_error_set(reason,
                      "it is too far %s the runs, which %s at beta = %.9g, to overlap with them",
                      beta < below->beta ? "below" : "above", beta < below->beta ? "begin" : "end",
                      below->beta);
    else if (beta == below->beta)
        smc_error_set(reason,
                      "the runs at beta = %.9g have too few independent measurements; run longer",
                      beta);
    else
        smc_error_set(reason,
                      "the runs at beta = %.9g and %.9g do not overlap enough; add one between "
                      "them, or run longer",
                      below->beta, below[1].beta);
}

smc_status smc_pool_value(const smc_pool *pool, const char *name, double beta, smc_value *value,
                          smc_error *error) {
    *value = (smc_value){NAN, NAN};
    if (pool->with_helicity && !smc_reweighted_find(pool, name)) pool = pool->with_helicity;
    const smc_reweighted *quantity = smc_reweighted_find(pool, name);
    if (!quantity)
        return SMC_REFUSE(error, "'%.40s' is not among the observables that can be reweighted",
                          name);
    if (!(beta >= 0 && isfinite(beta)))
        return SMC_REFUSE(error, "beta must be a finite number >= 0");
    const smc_ensemble ensemble = smc_ensemble_at(pool, beta);
    const smc_blocked number = smc_reweighted_at(pool, quantity, &ensemble);
    *value = smc_blocked_error(pool, &number);
    if (ensemble.coverage == SMC_COVERED) return SMC_OK;
    smc_explain_no_overlap(pool, beta, error);
    smc_error_prefix(error, "no number at beta = %.9g", beta);
    return SMC_INVALID;
}
