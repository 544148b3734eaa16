/* The runs of a directory as a study: one entry for each point, with its replicas combined. */
#ifndef SMC_REPORT_STUDY_H
#define SMC_REPORT_STUDY_H

#include "report/page.h"

typedef struct {
    smc_results *results;
    const char *file;    /* the name of its first replica */
    const char *section; /* of the plan, or "" */
    bool in_plan;
    /* The model and the shape: entries of one system differ in L, beta and update. */
    char system[1280];
    const char *update;
    double size, beta;
} entry;

typedef struct {
    entry *entry; /* sorted by system, update, size and beta */
    size_t count;
    smc_study *files;
} study;

/* Consecutive entries of one system, or of one update in it. */
typedef struct {
    const entry *begin, *end;
} entries;

/* study_load.c. Files that cannot be used are listed on the page. */
void study_load(page *p, const char *directory, study *s);
void study_release(study *s);

/* All NaN if the entry has no such observable. */
smc_estimate estimate_in(const entry *e, const char *name);

/* Sweeps in a step of single clusters, N_c/V each; NaN for other updates. */
double sweeps_a_step(const entry *e);

/* The entries from `begin` that share its system, and its update too if asked. */
entries next_group(const entry *begin, const entry *end, bool by_update);

/* The least size above `above`, or infinity. */
double next_size(entries group, double above);

/* study_tables.c. The exponent tables also go to `csv`; it returns the global z of chi, or NaN. */
void write_points_table(page *p, entries group);
void write_points_csv(page *p, const study *s);
double write_exponents(page *p, entries group, bool in_sweeps, FILE *csv);

/* study_figures.c */
void draw_collapse(page *p, entries group, double z);
void draw_cluster_ratio(page *p, entries group);
void draw_observables(page *p, entries system);
void draw_comparison(page *p, entries system);

#endif
