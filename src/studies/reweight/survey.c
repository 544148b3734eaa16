/* Sorting files into pools. */
#include "data/pooling/replicas.h"
#include "studies/reweight/pool.h"

#include <sigmamc/study.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool belongs(const smc_pool *pool, const char *system, const smc_model *model) {
    return strcmp(pool->system, system) == 0 &&
           memcmp(pool->model.side, model->side, (size_t)model->dim * sizeof *model->side) == 0;
}

static smc_status add_to_new_pool(smc_survey *survey, const smc_dataset *data, const char *path,
                                  smc_error *error) {
    smc_pool *pools = reallocarray(survey->pool, survey->pools + 1, sizeof *pools);
    if (!pools) return SMC_NO_MEMORY(error);
    survey->pool = pools;
    smc_pool *pool = memset(&pools[survey->pools], 0, sizeof *pool);
    const smc_status status = smc_pool_add(pool, data, path, error);
    if (status == SMC_OK)
        survey->pools++;
    else
        smc_pool_release(pool);
    return status;
}

static smc_status add_dataset(smc_survey *survey, const smc_dataset *data, const char *path,
                              smc_error *error) {
    if (data->is_text)
        return SMC_REFUSE(
            error,
            "%s is a table; reweighting needs run files, which know their beta and their energy",
            path);
    const smc_settings *settings = &data->record->settings;
    char *system = smc_settings_system(settings);
    if (!system) return SMC_NO_MEMORY(error);
    size_t i = 0;
    while (i < survey->pools && !belongs(&survey->pool[i], system, &settings->model)) i++;
    free(system);
    return i < survey->pools ? smc_pool_add(&survey->pool[i], data, path, error)
                             : add_to_new_pool(survey, data, path, error);
}

/* Without a path, this only checks `discard`. */
static smc_status add_file(smc_survey *survey, const char *path, const char *discard,
                           smc_error *error) {
    smc_analysis *analysis = smc_analysis_create();
    smc_dataset data;
    smc_status status =
        analysis ? smc_analysis_set(analysis, "discard", discard, error) : SMC_NO_MEMORY(error);
    if (status == SMC_OK && path) status = smc_analysis_add(analysis, path, error);
    if (status == SMC_OK && path) status = smc_analysis_dataset(analysis, &data, error);
    if (status == SMC_OK && path) status = add_dataset(survey, &data, path, error);
    smc_analysis_free(analysis);
    return status;
}

static smc_status leave_out(smc_survey *survey, const char *reason, smc_error *error) {
    return smc_notes_add(&survey->warnings, "left out: %s", reason) ? SMC_OK : SMC_NO_MEMORY(error);
}

static smc_status note_missing_runs(smc_survey *survey, const smc_study *study, smc_error *error) {
    const smc_plan *plan = smc_study_plan(study);
    size_t planned = 0;
    size_t found = 0;
    while (plan && smc_plan_point(plan, planned)) planned++;
    const smc_study_group *group = NULL;
    for (size_t i = 0; (group = smc_study_group_at(study, i)); i++)
        found += group->in_plan ? group->replicas : 0;
    return found >= planned ||
                   smc_notes_add(&survey->warnings,
                                 "only %zu of the plan's %zu runs are there; scan it again", found,
                                 planned)
               ? SMC_OK
               : SMC_NO_MEMORY(error);
}

/* A bad file among many does not stop the others, unless the user named it. */
static smc_status add_study(smc_survey *survey, const smc_study *study, const char *discard,
                            smc_error *error) {
    for (size_t i = 0; smc_study_left_out(study, i); i++)
        SMC_TRY(leave_out(survey, smc_study_left_out(study, i)->reason, error));
    const smc_study_group *group = NULL;
    for (size_t i = 0; (group = smc_study_group_at(study, i)); i++)
        for (size_t r = 0; r < group->replicas; r++) {
            smc_error reason;
            const smc_status status = add_file(survey, group->path[r], discard, &reason);
            if (status == SMC_FAILED) return SMC_FAIL(error, "%s", reason.message);
            if (status != SMC_OK) SMC_TRY(leave_out(survey, reason.message, error));
        }
    return note_missing_runs(survey, study, error);
}

static smc_status add_path(smc_survey *survey, const char *path, const char *discard,
                           smc_error *error) {
    struct stat info;
    if (stat(path, &info) != 0 || !S_ISDIR(info.st_mode))
        return add_file(survey, path, discard, error);
    smc_study *study = NULL;
    SMC_TRY(smc_study_open(path, &study, error));
    const smc_status status = add_study(survey, study, discard, error);
    smc_study_free(study);
    return status;
}

static int by_system_and_side(const void *first, const void *second) {
    const smc_pool_info *a = &((const smc_pool *)first)->info;
    const smc_pool_info *b = &((const smc_pool *)second)->info;
    const int order = strcmp(a->system, b->system);
    return order ? order : (a->side > b->side) - (a->side < b->side);
}

static smc_status fill(smc_survey *survey, const char *const *paths, size_t count,
                       const char *discard, smc_error *error) {
    if (count == 0) return SMC_REFUSE(error, "there is no file to reweight");
    SMC_TRY(add_file(survey, NULL, discard, error));
    for (size_t i = 0; i < count; i++) SMC_TRY(add_path(survey, paths[i], discard, error));
    if (survey->pools == 0)
        return SMC_REFUSE(error, "%s holds no usable run files (*.h5)%s%s", paths[0],
                          survey->warnings.count ? "; " : "",
                          survey->warnings.count ? survey->warnings.text[0] : "");
    qsort(survey->pool, survey->pools, sizeof *survey->pool, by_system_and_side);
    for (size_t i = 0; i < survey->pools; i++) SMC_TRY(smc_pool_finish(&survey->pool[i], error));
    return SMC_OK;
}

smc_status smc_survey_open(const char *const *paths, size_t count, const char *discard,
                           smc_survey **survey, smc_error *error) {
    smc_survey *made = calloc(1, sizeof *made);
    const smc_status status =
        made ? fill(made, paths, count, discard ? discard : "0", error) : SMC_NO_MEMORY(error);
    if (status != SMC_OK) smc_survey_free(made);
    *survey = status == SMC_OK ? made : NULL;
    return status;
}

void smc_survey_free(smc_survey *survey) {
    if (!survey) return;
    for (size_t i = 0; i < survey->pools; i++) smc_pool_release(&survey->pool[i]);
    free(survey->pool);
    smc_notes_release(&survey->warnings);
    free(survey);
}

const smc_pool *smc_survey_pool(const smc_survey *survey, size_t index) {
    return index < survey->pools ? &survey->pool[index] : NULL;
}

const char *smc_survey_warning(const smc_survey *survey, size_t index) {
    return smc_notes_at(&survey->warnings, index);
}
