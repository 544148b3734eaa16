#include "report/study.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    char *path;
    smc_params *params; /* NULL once it is used, or if it is unusable */
} run_file;

smc_estimate estimate_in(const entry *e, const char *name) {
    smc_estimate estimate;
    (void)smc_results_get(e->results, name, &estimate, NULL);
    return estimate;
}

double sweeps_a_step(const entry *e) {
    return smc_results_fact(e->results, "single_clusters") * estimate_in(e, "cluster_size").mean /
           smc_results_fact(e->results, "sites");
}

entries next_group(const entry *begin, const entry *end, bool by_update) {
    const entry *at = begin;
    while (at < end && strcmp(at->system, begin->system) == 0 &&
           (!by_update || strcmp(at->update, begin->update) == 0))
        at++;
    return (entries){begin, at};
}

double next_size(entries group, double above) {
    double least = INFINITY;
    for (const entry *e = group.begin; e < group.end; e++)
        if (e->size > above) least = fmin(least, e->size);
    return least;
}

static void leave_out(page *p, const smc_error *reason) {
    (void)fprintf(stderr, "warning: left out: %s\n", reason->message);
    page_markup(p, "<p class=\"doubt\">Left out: ");
    page_text(p, reason->message);
    page_markup(p, "</p>\n");
}

/* Finite-size scaling compares lattices of one shape only, so the shape is part of the system. */
static void describe(entry *e, const smc_plan *plan) {
    const smc_params *params = smc_results_params(e->results);
    e->update = smc_params_get(params, "update");
    e->size = smc_results_fact(e->results, "longest_side");
    e->beta = smc_results_fact(e->results, "beta");
    const double dim = smc_results_fact(e->results, "dim");
    const char *action = smc_params_get(params, "action");
    char *at = e->system;
    at += sprintf(at, "%s, %s %s, %.0f dimension%s", smc_params_get(params, "model"),
                  action ? action : "couplings",
                  action ? "action" : smc_params_get(params, "couplings"), dim, dim > 1 ? "s" : "");
    char *side = (char *)smc_params_get(params, "size");
    for (int mu = 0; mu < (int)dim && pow(e->size, dim) != smc_results_fact(e->results, "sites");
         mu++)
        at += sprintf(at, "%s%.4g", mu ? " : " : ", sides ",
                      strtod(side + (mu > 0), &side) / e->size);
    e->section = "";
    for (size_t i = 0; plan && smc_plan_point(plan, i); i++)
        if (strcmp(smc_plan_point(plan, i)->file_name, e->file) == 0)
            e->section = smc_plan_point(plan, i)->section;
}

/* Combines files[0] with those after it that are its replicas. */
static void add_entry(page *p, run_file *files, size_t count, study *s) {
    smc_analysis *analysis = page_analysis(p);
    entry *e = &s->entry[s->count];
    smc_params *first = files[0].params;
    for (size_t i = 0; analysis && i < count; i++) {
        if (!files[i].params || !smc_params_are_replicas(first, files[i].params)) continue;
        smc_error reason;
        if (smc_analysis_add(analysis, files[i].path, &reason) != SMC_OK)
            leave_out(p, &reason);
        else if (!e->file && !(e->file = strdup(files[i].name)))
            page_out_of_memory(p);
        if (i > 0) smc_params_free(files[i].params);
        files[i].params = NULL;
    }
    if (analysis) smc_params_free(first);
    if (e->file) {
        s->count++;
        page_note_failure(p, smc_analysis_results(analysis, &e->results, p->error));
    }
    if (e->results) describe(e, s->plan);
    smc_analysis_free(analysis);
}

static int in_order(const void *first, const void *second) {
    const entry *a = first;
    const entry *b = second;
    int order = strcmp(a->system, b->system);
    if (!order) order = strcmp(b->update, a->update);
    if (!order) order = (a->size > b->size) - (a->size < b->size);
    return order ? order : (a->beta > b->beta) - (a->beta < b->beta);
}

static void load_files(page *p, const char *directory, struct dirent **names, size_t count,
                       study *s) {
    run_file *files = calloc(count, sizeof *files);
    s->entry = calloc(count, sizeof *s->entry);
    if (!files || !s->entry) {
        free(files);
        page_out_of_memory(p);
        return;
    }
    for (size_t i = 0; p->status == SMC_OK && i < count; i++) {
        smc_error reason;
        files[i] =
            (run_file){names[i]->d_name, cli_printed("%s/%s", directory, names[i]->d_name), NULL};
        if (!files[i].path)
            page_out_of_memory(p);
        else if (smc_read_params(files[i].path, &files[i].params, &reason) != SMC_OK)
            leave_out(p, &reason);
    }
    for (size_t i = 0; i < count; i++) {
        if (p->status == SMC_OK && files[i].params) add_entry(p, files + i, count - i, s);
        smc_params_free(files[i].params);
        free(files[i].path);
    }
    free(files);
}

static int is_run_file(const struct dirent *file) {
    return fnmatch("*.h5", file->d_name, FNM_PERIOD) == 0;
}

void study_load(page *p, const char *directory, study *s) {
    *s = (study){0};
    char *plan_path = cli_printed("%s/" CLI_PLAN_COPY, directory);
    if (plan_path)
        (void)smc_plan_read(plan_path, &s->plan, NULL); /* only for the sections' names */
    free(plan_path);
    struct dirent **names = NULL;
    const int count = scandir(directory, &names, is_run_file, alphasort);
    if (count < 0)
        page_note_failure(p,
                          CLI_REFUSE(p->error, "cannot read %s: %s", directory, strerror(errno)));
    if (count > 0) load_files(p, directory, names, (size_t)count, s);
    for (int i = 0; i < count; i++) free(names[i]);
    free(names);
    if (p->status == SMC_OK && s->count == 0)
        p->status = CLI_REFUSE(p->error, "%s holds no usable run files (*.h5)", directory);
    if (p->status == SMC_OK) qsort(s->entry, s->count, sizeof *s->entry, in_order);
}

void study_release(study *s) {
    for (size_t i = 0; i < s->count; i++) {
        smc_results_free(s->entry[i].results);
        free(s->entry[i].file);
    }
    free(s->entry);
    smc_plan_free(s->plan);
}
