/* A pool's observables at one beta, and their errors. */
#include "studies/reweight/pool.h"

#include <string.h>

const smc_pool_info *smc_pool_describe(const smc_pool *pool) {
    return &pool->info;
}

const char *smc_pool_observable(const smc_pool *pool, size_t index) {
    return index < pool->observables ? pool->pooled[index].observable.name : NULL;
}

const smc_pooled *smc_pool_find(const smc_pool *pool, const char *name) {
    for (size_t i = 0; i < pool->observables; i++)
        if (strcmp(pool->pooled[i].observable.name, name) == 0) return &pool->pooled[i];
    return NULL;
}

smc_ensemble smc_pool_at(const smc_pool *pool, double beta) {
    if (pool->is_solved && beta >= 0) return smc_density_at(&pool->density, beta);
    return (smc_ensemble){&pool->density, beta, NAN, SMC_TOO_THIN};
}

smc_noisy smc_pool_evaluate(const smc_pool *pool, const smc_pooled *what,
                            const smc_ensemble *ensemble) {
    if (ensemble->coverage != SMC_COVERED) return (smc_noisy){.value = NAN};
    const smc_definition *definition = what->observable.definition;
    const size_t terms = what->terms;
    smc_noisy term[SMC_MAX_OBSERVABLE_TERMS];
    double mean[SMC_MAX_OBSERVABLE_TERMS] = {0};
    double slope[SMC_MAX_OBSERVABLE_TERMS] = {1};
    for (size_t k = 0; k < terms; k++) {
        term[k] = smc_ensemble_mean(ensemble, what->first_term + k, NULL, NULL);
        mean[k] = term[k].value;
    }
    smc_model model = pool->model;
    model.beta = ensemble->beta;
    const smc_circumstances at = {&model, what->observable.distance, what->first};
    const double value = definition->formula ? definition->formula(&at, mean, slope) : *mean;
    smc_noisy result = {0};
    for (size_t k = 0; k < terms; k++) smc_noisy_add(&result, slope[k], &term[k]);
    result.value = value;
    return result;
}

/* Overlapping batch sums, around a ring. Taking out the mean has removed batch/BLOCKS of their
 * variance, and a batch's ends cut off about tau/batch. */
void smc_pool_whiten(const smc_pool *pool, const smc_noisy *number, double vector[SMC_BLOCKS]) {
    const double tau =
        SMC_BLOCKS * (double)pool->info.runs / (2 * pool->independent); /* in blocks */
    const double uncut = fmax(pool->batch - tau, 0.5 * pool->batch);
    const double scale = 1 / sqrt(uncut * (1 - (double)pool->batch / SMC_BLOCKS));
    for (int b = 0; b < SMC_BLOCKS; b++) {
        vector[b] = 0;
        for (int i = 0; i < pool->batch; i++)
            vector[b] += scale * number->block[(b + i) % SMC_BLOCKS];
    }
}

smc_value smc_pool_with_error(const smc_pool *pool, const smc_noisy *number) {
    double vector[SMC_BLOCKS];
    double variance = 0;
    smc_pool_whiten(pool, number, vector);
    for (int b = 0; b < SMC_BLOCKS; b++) variance += vector[b] * vector[b];
    return isfinite(number->value + variance) ? (smc_value){number->value, sqrt(variance)}
                                              : (smc_value){NAN, NAN};
}

void smc_pool_explain(const smc_pool *pool, double beta, smc_error *reason) {
    const smc_state *below = smc_density_state_below(&pool->density, beta);
    if (!pool->is_solved)
        smc_error_set(
            reason, "the runs' free energies cannot be found, as they do not overlap consistently");
    else if (beta < pool->info.first_beta || beta > pool->info.last_beta)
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
    const smc_pooled *what = smc_pool_find(pool, name);
    if (!what)
        return SMC_REFUSE(error, "'%.40s' is not among the observables that can be reweighted",
                          name);
    if (!(beta >= 0 && isfinite(beta)))
        return SMC_REFUSE(error, "beta must be a finite number >= 0");
    const smc_ensemble ensemble = smc_pool_at(pool, beta);
    const smc_noisy number = smc_pool_evaluate(pool, what, &ensemble);
    *value = smc_pool_with_error(pool, &number);
    if (ensemble.coverage == SMC_COVERED) return SMC_OK;
    smc_pool_explain(pool, beta, error);
    smc_error_prefix(error, "no number at beta = %.9g", beta);
    return SMC_INVALID;
}
