#include "frontend/report/study.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

smc_estimate estimate_in(const entry *e, const char *name) {
    smc_estimate estimate;
    (void)smc_results_get(e->results, name, &estimate, NULL);
    return estimate;
}

double sweeps_per_step(const entry *e) {
    return smc_results_fact(e->results, "single_clusters") * estimate_in(e, "cluster_size").mean /
           smc_results_fact(e->results, "sites");
}

entries next_group(const entry *begin, const entry *end, bool by_series) {
    const entry *at = begin;
    while (at < end && strcmp(at->system, begin->system) == 0 &&
           (!by_series || strcmp(at->series, begin->series) == 0))
        at++;
    return (entries){begin, at};
}

bool has_several_updates(entries group) {
    for (const entry *e = group.begin; e < group.end; e++)
        if (strcmp(e->update, group.begin->update) != 0) return true;
    return false;
}

bool has_cluster_estimators(entries group) {
    for (const entry *e = group.begin; e < group.end; e++)
        if (e->from_clusters) return true;
    return false;
}

double next_size(entries group, double above) {
    double least = INFINITY;
    for (const entry *e = group.begin; e < group.end; e++)
        if (e->size > above) least = fmin(least, e->size);
    return least;
}

static void describe(page *p, const smc_survey *runs, entry *e) {
    const smc_params *params = smc_results_params(e->results);
    e->series = e->update = smc_params_get(params, "update");
    json_t *details = page_details(p, e->results);
    e->from_clusters = strcmp(estimator_in(details, "chi"), "cluster") == 0;
    json_decref(details);
    e->size = smc_results_fact(e->results, "longest_side");
    e->beta = smc_results_fact(e->results, "beta");
    e->system = runs ? smc_survey_system(runs, params) : smc_params_system(params);
    if (e->system)
        e->system_key =
            cli_printed("%s%s", smc_params_get(params, "model"), strchr(e->system, ','));
    if (!e->system_key) page_out_of_memory(p);
}

/* Runs that are all too short to reweight still get their tables. */
static void find_transitions(page *p, const char *directory, study *s) {
    const smc_status status = smc_survey_open(&directory, 1, NULL, &s->runs, p->error);
    if (status != SMC_INVALID) page_note_failure(p, status);
    s->critical = smc_critical_create();
    if (!s->critical) page_out_of_memory(p);
    if (s->runs && s->critical)
        page_note_failure(p, smc_critical_find(s->critical, s->runs, p->error));
}

system_view view_system(const study *s, const entry *begin) {
    system_view view = {next_group(begin, s->entry + s->count, false), s->runs, NULL};
    for (size_t i = 0; (view.transition = smc_critical_at(s->critical, i)); i++)
        if (strcmp(view.transition->system, begin->system) == 0) break;
    return view;
}

static bool is_planned_as_auto(const smc_study *files, const char *path) {
    const size_t place = cli_place_in_plan(files, path);
    if (place == SIZE_MAX) return false;
    const char *update =
        smc_params_get(smc_plan_point(smc_study_plan(files), place)->params, "update");
    return !update || strcasecmp(update, "auto") == 0;
}

static void add_entry(page *p, const smc_study_group *group, study *s) {
    smc_analysis *analysis = page_analysis(p);
    entry *e = &s->entry[s->count];
    *e = (entry){.section = group->section, .in_plan = group->in_plan};
    for (size_t r = 0; analysis && r < group->replicas; r++) {
        smc_error reason;
        if (smc_analysis_add(analysis, group->path[r], &reason) != SMC_OK) {
            page_left_out(p, "left out", reason.message);
            continue;
        }
        if (!e->file) e->file = strrchr(group->path[r], '/') + 1;
        e->planned_as_auto |= group->in_plan && is_planned_as_auto(s->files, group->path[r]);
        if (!smc_study_plan(s->files) || group->in_plan) continue;
        cli_message(CLI_NOTICE, "not in the plan, and shown apart from its points", group->path[r]);
        page_element(p, "<p>Not in the plan, and shown apart from its points: ", group->path[r],
                     "</p>\n");
    }
    if (e->file) {
        s->count++;
        page_note_failure(p, smc_analysis_results(analysis, &e->results, p->error));
    }
    if (e->results) describe(p, s->runs, e);
    smc_analysis_free(analysis);
}

static int in_order(const void *first, const void *second) {
    const entry *a = first;
    const entry *b = second;
    int order = strcmp(a->system, b->system);
    if (!order) order = strcmp(b->series, a->series);
    if (!order) order = (a->size > b->size) - (a->size < b->size);
    if (!order) order = (a->beta > b->beta) - (a->beta < b->beta);
    return order ? order : strcmp(a->file, b->file);
}

/* Where `auto` chose several updates in one system, its points get that name, and stay together.
 * A run file records only the choice. So runs outside the plan count as `auto` if they all have the
 * update that it chooses. */
static void name_automatic_series(entry *begin, const entry *end) {
    bool others_are_auto = true;
    for (const entry *e = begin; e < end; e++)
        others_are_auto &= e->in_plan || smc_results_has_automatic_update(e->results);
    const char *chosen = NULL;
    bool several = false;
    for (entry *e = begin; e < end; e++) {
        if (!(e->in_plan ? e->planned_as_auto : others_are_auto)) continue;
        several |= chosen && strcmp(chosen, e->update) != 0;
        chosen = e->update;
        e->series = "auto";
    }
    for (entry *e = begin; !several && e < end; e++) e->series = e->update;
}

static void sort_into_series(study *s) {
    qsort(s->entry, s->count, sizeof *s->entry, in_order);
    for (entry *begin = s->entry; begin < s->entry + s->count;) {
        const entries system = next_group(begin, s->entry + s->count, false);
        name_automatic_series(begin, system.end);
        begin += system.end - system.begin;
    }
    qsort(s->entry, s->count, sizeof *s->entry, in_order);
}

void study_load(page *p, const char *directory, study *s) {
    *s = (study){0};
    page_note_failure(p, smc_study_open(directory, &s->files, p->error));
    if (!s->files) return;
    for (size_t i = 0; smc_study_left_out(s->files, i); i++)
        page_left_out(p, "left out", smc_study_left_out(s->files, i)->reason);
    size_t groups = 0;
    while (smc_study_group_at(s->files, groups)) groups++;
    s->entry = calloc(groups + 1, sizeof *s->entry);
    if (!s->entry) {
        page_out_of_memory(p);
        return;
    }
    find_transitions(p, directory, s);
    for (size_t i = 0; p->status == SMC_OK && i < groups; i++)
        add_entry(p, smc_study_group_at(s->files, i), s);
    if (p->status == SMC_OK && s->count == 0)
        p->status = CLI_REFUSE(p->error, "%s holds no usable run files (*.h5)", directory);
    if (p->status == SMC_OK) sort_into_series(s);
}

void study_release(study *s) {
    for (size_t i = 0; i < s->count; i++) {
        smc_results_free(s->entry[i].results);
        free(s->entry[i].system);
        free(s->entry[i].system_key);
    }
    smc_critical_free(s->critical);
    smc_survey_free(s->runs);
    free(s->entry);
    smc_study_free(s->files);
}
