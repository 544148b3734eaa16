/* Sorting run files into multihistograms, one for each model and lattice. */
#include "data/pooling/replicas.h"
#include "studies/reweight/multihistogram.h"

#include <sigmamc/study.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static smc_status add_to_new_histogram(smc_run_set *set, const smc_dataset *data, const char *path,
                                       smc_error *error) {
    smc_multihistogram *grown = reallocarray(set->histogram, set->count + 1, sizeof *grown);
    if (!grown) return SMC_NO_MEMORY(error);
    set->histogram = grown;
    smc_multihistogram *histogram = memset(&grown[set->count], 0, sizeof *histogram);
    const smc_status status = smc_multihistogram_add(histogram, data, path, error);
    set->count += status == SMC_OK;
    if (status == SMC_OK) return status;
    smc_multihistogram_release(histogram);
    memset(histogram, 0, sizeof *histogram);
    return status;
}

static smc_status add_dataset(smc_run_set *set, const smc_dataset *data, const char *path,
                              smc_error *error) {
    if (data->is_text)
        return SMC_REFUSE(error, "%s is a table; reweighting needs run files, which record beta",
                          path);
    size_t i = 0;
    if (!smc_find_lattice(set, &data->record->settings, &i)) return SMC_NO_MEMORY(error);
    return i < set->count ? smc_multihistogram_add(&set->histogram[i], data, path, error)
                          : add_to_new_histogram(set, data, path, error);
}

/* Without a path, this only checks `discard`. */
static smc_status add_file(smc_run_set *set, const char *path, const char *discard,
                           smc_error *error) {
    smc_analysis *analysis = smc_analysis_create();
    smc_dataset data;
    smc_status status =
        analysis ? smc_analysis_set(analysis, "discard", discard, error) : SMC_NO_MEMORY(error);
    if (status == SMC_OK && path) status = smc_analysis_add(analysis, path, error);
    if (status == SMC_OK && path) status = smc_analysis_dataset(analysis, &data, error);
    if (status == SMC_OK && path) status = add_dataset(set, &data, path, error);
    smc_analysis_free(analysis);
    return status;
}

static smc_status leave_out(smc_run_set *set, const char *reason, smc_error *error) {
    return smc_notes_add(&set->warnings, "left out: %s", reason) ? SMC_OK : SMC_NO_MEMORY(error);
}

static bool note_missing_runs(smc_run_set *set, const smc_study *study) {
    const smc_plan *plan = smc_study_plan(study);
    size_t planned = 0;
    size_t found = 0;
    while (plan && smc_plan_point(plan, planned)) planned++;
    const smc_study_group *group = NULL;
    for (size_t i = 0; (group = smc_study_group_at(study, i)); i++)
        found += group->in_plan ? group->replicas : 0;
    return found >= planned ||
           smc_notes_add(&set->warnings, "only %zu of the plan's %zu runs are there; scan it again",
                         found, planned);
}

/* A bad file among many does not stop the others, unless the user named it. */
static smc_status add_study(smc_run_set *set, const smc_study *study, const char *discard,
                            smc_error *error) {
    for (size_t i = 0; smc_study_left_out(study, i); i++)
        SMC_TRY(leave_out(set, smc_study_left_out(study, i)->reason, error));
    const smc_study_group *group = NULL;
    for (size_t i = 0; (group = smc_study_group_at(study, i)); i++)
        for (size_t r = 0; r < group->replicas; r++) {
            smc_error reason;
            const smc_status status = add_file(set, group->path[r], discard, &reason);
            if (status == SMC_FAILED) return SMC_FAIL(error, "%s", reason.message);
            if (status != SMC_OK) SMC_TRY(leave_out(set, reason.message, error));
        }
    return note_missing_runs(set, study) ? SMC_OK : SMC_NO_MEMORY(error);
}

static smc_status add_path(smc_run_set *set, const char *path, const char *discard,
                           smc_error *error) {
    struct stat info;
    if (stat(path, &info) != 0 || !S_ISDIR(info.st_mode))
        return add_file(set, path, discard, error);
    smc_study *study = NULL;
    SMC_TRY(smc_study_open(path, &study, error));
    const smc_status status = add_study(set, study, discard, error);
    smc_study_free(study);
    return status;
}

/* A scan that is repeated with the helicity leaves its earlier files in the directory. */
static smc_status add_helicity_runs(smc_multihistogram *lattice, const char *discard,
                                    smc_error *error) {
    if (smc_reweighted_find(lattice, "helicity")) return SMC_OK;
    smc_run_set some = {0};
    smc_status status = SMC_OK;
    for (size_t r = 0; status == SMC_OK && r < lattice->info.runs; r++)
        if (lattice->run[r].has_helicity)
            status = add_file(&some, lattice->run[r].path, discard, error);
    lattice->with_helicity = some.histogram;
    if (status != SMC_OK || !some.histogram) return status;
    some.histogram->growing = lattice->growing;
    return smc_multihistogram_finish(some.histogram, error);
}

static smc_status fill(smc_run_set *set, const char *const *paths, size_t count,
                       const char *discard, smc_error *error) {
    if (count == 0) return SMC_REFUSE(error, "there is no file to reweight");
    SMC_TRY(add_file(set, NULL, discard, error));
    for (size_t i = 0; i < count; i++) SMC_TRY(add_path(set, paths[i], discard, error));
    if (set->count == 0)
        return SMC_REFUSE(error, "%s holds no usable run files (*.h5)%s%s", paths[0],
                          set->warnings.count ? "; " : "",
                          set->warnings.count ? set->warnings.text[0] : "");
    if (!smc_sort_into_systems(set)) return SMC_NO_MEMORY(error);
    for (size_t i = 0; i < set->count; i++) {
        SMC_TRY(smc_multihistogram_finish(&set->histogram[i], error));
        SMC_TRY(add_helicity_runs(&set->histogram[i], discard, error));
    }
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
    for (size_t i = 0; i < survey->count; i++) smc_multihistogram_release(&survey->histogram[i]);
    free(survey->histogram);
    smc_notes_release(&survey->warnings);
    free(survey);
}

const smc_pool *smc_survey_pool(const smc_survey *survey, size_t index) {
    return index < survey->count ? &survey->histogram[index] : NULL;
}

const char *smc_survey_warning(const smc_survey *survey, size_t index) {
    return smc_notes_at(&survey->warnings, index);
}
