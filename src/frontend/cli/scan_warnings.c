/* Notices and warnings that concern several points of a scan. */
#include "frontend/cli/workers.h"

#include <stdlib.h>
#include <string.h>

/* Adds to a set of strings. False if it was there already, or if memory ran out. */
static bool is_new(json_t *set, const char *text, bool *ok) {
    if (*ok && text && json_object_get(set, text)) return false;
    return *ok = *ok && text && json_object_set_new_nocheck(set, text, json_true()) == 0;
}

/* Within a section, the notices depend on these alone, and not on beta or the seed. */
static char *subject_of_notices(const smc_point *point) {
    const char *measure = smc_params_get(point->params, "measure");
    char *system = smc_params_system(point->params);
    char *subject = system ? cli_printed("%s\n%s\n%.0f\n%s", point->section, system, point->sites,
                                         measure ? measure : "")
                           : NULL;
    free(system);
    return subject;
}

smc_status cli_print_notices(const cli_job_list *list, smc_error *error) {
    json_t *seen = json_object();
    bool ok = seen != NULL;
    const char *notice = NULL;
    for (const cli_job *job = list->job; job < list->job + list->jobs; job++) {
        char *subject = subject_of_notices(job->point);
        const bool unseen = is_new(seen, subject, &ok);
        free(subject);
        for (size_t i = 0; unseen && (notice = smc_params_notice(job->point->params, i)); i++)
            if (is_new(seen, notice, &ok)) cli_message(CLI_NOTICE, NULL, notice);
    }
    json_decref(seen);
    return ok ? SMC_OK : CLI_NO_MEMORY(error);
}

static bool has_finished_job(const cli_job_list *list, const smc_study_group *group) {
    for (const cli_job *job = list->job; job < list->job + list->jobs; job++)
        for (size_t r = 0; job->state == JOB_DONE && r < group->replicas; r++)
            if (strcmp(job->path, group->path[r]) == 0) return true;
    return false;
}

/* Only disagreement is reported: the other warnings would repeat those of the single runs. */
static smc_status compare(const smc_study_group *group, smc_error *error) {
    smc_analysis *analysis = smc_analysis_create();
    smc_results *results = NULL;
    smc_status status = analysis ? SMC_OK : CLI_NO_MEMORY(error);
    for (size_t r = 0; status == SMC_OK && r < group->replicas; r++)
        status = smc_analysis_add(analysis, group->path[r], error);
    if (status == SMC_OK) status = smc_analysis_results(analysis, &results, error);
    for (size_t i = 0; status == SMC_OK && smc_results_warning(results, i); i++) {
        if (strcmp(smc_results_warning_kind(results, i), "disagreement") != 0) continue;
        char *names = cli_printed("%s", strrchr(group->path[0], '/') + 1);
        for (size_t r = 1; r < group->replicas; r++)
            cli_append(&names, ", ", strrchr(group->path[r], '/') + 1);
        cli_message(CLI_WARNING, names, smc_results_warning(results, i));
        free(names);
    }
    smc_results_free(results);
    smc_analysis_free(analysis);
    return status;
}

static void warn_unless_compared(smc_status status, const smc_error *reason) {
    if (status != SMC_OK) cli_message(CLI_WARNING, "replicas were not compared", reason->message);
}

void cli_compare_replicas(const cli_job_list *list, const char *directory) {
    smc_study *study = NULL;
    smc_error reason;
    warn_unless_compared(smc_study_open(directory, &study, &reason), &reason);
    for (size_t i = 0; study && smc_study_group_at(study, i) && !cli_stop_requested(); i++) {
        const smc_study_group *group = smc_study_group_at(study, i);
        if (group->replicas > 1 && has_finished_job(list, group))
            warn_unless_compared(compare(group, &reason), &reason);
    }
    smc_study_free(study);
}
