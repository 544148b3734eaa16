/* All observables of a survey at a list of beta. */
#include "studies/reweight/curves.h"

#include "data/parameters/table.h"
#include "studies/scan/lists.h"
#include "support/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { USUAL_STEPS = 20 };

typedef struct {
    size_t parameter; /* beta or temperature */
    smc_list list;    /* empty for the usual points */
} request;

static smc_status choose_points(smc_pool_curves *curves, const request *wanted, smc_error *error) {
    const smc_pool_info *info = &curves->pool->info;
    const double range = info->last_beta - info->first_beta;
    curves->points = wanted->list.count ? wanted->list.count : range > 0 ? USUAL_STEPS + 1 : 1;
    curves->beta = calloc(curves->points, sizeof *curves->beta);
    curves->is_covered = calloc(curves->points, sizeof *curves->is_covered);
    curves->value = calloc(curves->points, curves->pool->observables * sizeof *curves->value);
    if (!curves->beta || !curves->is_covered || !curves->value) return SMC_NO_MEMORY(error);
    for (size_t i = 0; i < curves->points; i++) {
        smc_settings parsed = {.model.beta = smc_range_value(info->first_beta, info->last_beta,
                                                             range / USUAL_STEPS, i)};
        if (wanted->list.count)
            SMC_TRY(smc_param_apply(wanted->parameter, wanted->list.value[i], &parsed, error));
        curves->beta[i] = parsed.model.beta;
    }
    return SMC_OK;
}

static void evaluate(const smc_pool_curves *curves) {
    const smc_pool *pool = curves->pool;
    for (size_t i = 0; i < curves->points; i++) {
        const smc_ensemble ensemble = smc_pool_at(pool, curves->beta[i]);
        curves->is_covered[i] = ensemble.coverage == SMC_COVERED;
        for (size_t k = 0; k < pool->observables; k++) {
            const smc_noisy number = smc_pool_evaluate(pool, &pool->pooled[k], &ensemble);
            curves->value[i * pool->observables + k] = smc_pool_with_error(pool, &number);
        }
    }
}

static bool lacks_for(const smc_pool_curves *curves, size_t point, const smc_error *reason) {
    if (point == curves->points || curves->is_covered[point]) return false;
    smc_error own;
    smc_pool_explain(curves->pool, curves->beta[point], &own);
    return strcmp(own.message, reason->message) == 0;
}

/* One warning for each stretch of points that has one reason. */
static bool explain_gaps(const smc_pool_curves *curves, smc_notes *warnings) {
    for (size_t i = 0; i < curves->points; i++) {
        if (curves->is_covered[i]) continue;
        smc_error reason;
        char where[96] = "";
        smc_pool_explain(curves->pool, curves->beta[i], &reason);
        smc_append(where, sizeof where, "%.9g", curves->beta[i]);
        const size_t first = i;
        while (lacks_for(curves, i + 1, &reason)) i++;
        if (i > first) smc_append(where, sizeof where, " to %.9g", curves->beta[i]);
        if (!smc_notes_add(warnings, "size %s: no number at beta = %s: %s", curves->pool->info.size,
                           where, reason.message))
            return false;
    }
    return true;
}

static smc_status fill(smc_curves *curves, const smc_survey *survey, const request *wanted,
                       smc_error *error) {
    curves->of_pool = calloc(survey->pools, sizeof *curves->of_pool);
    if (!curves->of_pool || !smc_notes_copy(&curves->warnings, "", &survey->warnings))
        return SMC_NO_MEMORY(error);
    const bool one_system =
        strcmp(survey->pool->system, survey->pool[survey->pools - 1].system) == 0;
    while (curves->pools < survey->pools) {
        smc_pool_curves *next = &curves->of_pool[curves->pools];
        next->pool = &survey->pool[curves->pools++];
        SMC_TRY(choose_points(next, wanted, error));
        evaluate(next);
        smc_notes own = {0};
        const bool noted =
            smc_pool_pass_warnings(next->pool, &own) && explain_gaps(next, &own) &&
            smc_notes_copy(&curves->warnings, one_system ? "" : next->pool->system, &own);
        smc_notes_release(&own);
        if (!noted) return SMC_NO_MEMORY(error);
    }
    return SMC_OK;
}

static smc_status parse_request(const char *name, const char *values, request *wanted,
                                smc_error *error) {
    if (!values) return SMC_OK;
    if (strcmp(name, "beta") != 0 && strcmp(name, "temperature") != 0)
        return SMC_REFUSE(error, "'%.40s' is neither beta nor temperature", name);
    SMC_TRY(smc_param_find(name, &wanted->parameter, error));
    return smc_list_parse(&wanted->list, wanted->parameter, values, error);
}

smc_status smc_survey_reweight(const smc_survey *survey, const char *name, const char *values,
                               smc_curves **curves, smc_error *error) {
    request wanted = {0};
    smc_curves *made = calloc(1, sizeof *made);
    smc_status status = made ? parse_request(name, values, &wanted, error) : SMC_NO_MEMORY(error);
    if (status == SMC_OK) status = fill(made, survey, &wanted, error);
    smc_list_release(&wanted.list);
    if (status != SMC_OK) smc_curves_free(made);
    *curves = status == SMC_OK ? made : NULL;
    return status;
}

void smc_curves_free(smc_curves *curves) {
    if (!curves) return;
    for (size_t i = 0; i < curves->pools; i++) {
        free(curves->of_pool[i].beta);
        free(curves->of_pool[i].is_covered);
        free(curves->of_pool[i].value);
    }
    free(curves->of_pool);
    smc_notes_release(&curves->warnings);
    free(curves);
}

const char *smc_curves_warning(const smc_curves *curves, size_t index) {
    return smc_notes_at(&curves->warnings, index);
}
