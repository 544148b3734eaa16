/* The runs of a directory as a study: one entry for each point, with its replicas combined. */
#ifndef SMC_REPORT_STUDY_H
#define SMC_REPORT_STUDY_H

#include "frontend/report/figure.h"

#include <sigmamc/critical.h>

typedef struct {
    smc_results *results;
    const char *file;    /* the name of its first replica */
    const char *section; /* of the plan, or "" */
    bool in_plan;
    /* A system is a model and a lattice shape. Its entries differ in L, beta and update. */
    char *system;
    char *system_key; /* for CSV: the same, with the model as a plan spells it */
    const char *update;
    /* Entries with one name form a series in tables and fits. It is the update, or else "auto". */
    const char *series;
    bool planned_as_auto;
    bool from_clusters; /* chi and xi come from their cluster estimators */
    double size, beta;
} entry;

typedef struct {
    entry *entry; /* sorted by system, series, size and beta */
    size_t count;
    smc_study *files;
    smc_survey *runs; /* NULL if no run can be reweighted */
    smc_critical *critical;
} study;

/* Consecutive entries of one system, or of one series in it. */
typedef struct {
    const entry *begin, *end;
} entries;

typedef struct {
    entries all;
    const smc_survey *runs;
    const smc_transition *transition; /* NULL if no run of the system can be reweighted */
} system_view;

/* study_load.c. Files that cannot be used are listed on the page. */
void study_load(page *p, const char *directory, study *s);
void study_release(study *s);

/* The system of the entries from `begin` on. */
system_view view_system(const study *s, const entry *begin);

/* All NaN if the entry has no such observable. */
smc_estimate estimate_in(const entry *e, const char *name);

/* Sweeps per step, where each single cluster counts as N_c/V sweeps; NaN for other updates. */
double sweeps_per_step(const entry *e);

/* The entries from `begin` that share its system, and its series too if asked. */
entries next_group(const entry *begin, const entry *end, bool by_series);

bool has_several_updates(entries group);
bool has_cluster_estimators(entries group);

/* The smallest size above `above`, or infinity. */
double next_size(entries group, double above);

/* study_tables.c. write_exponents also writes to `csv`, and returns the global z of chi, or NaN. */
void write_points_table(page *p, entries group);
void write_points_csv(page *p, const study *s);
double write_exponents(page *p, entries group, bool in_sweeps, FILE *csv);

/* growth.c. Writes nothing unless four sizes share one xi/L. */
void write_growth(page *p, const smc_scaling_point *points, size_t count);

/* step_scaling.c. Writes nothing unless the study has strips of widths L and 2L at one beta. */
void write_step_scaling(page *p, const smc_study *files);

/* study_figures.c */
void draw_collapse(page *p, entries group, double z);
void draw_cluster_ratio(page *p, entries group);
void draw_observables(page *p, const system_view *system);
void draw_comparison(page *p, entries system);

/* An observable times L^y_power against (beta - origin) L^x_power, for low <= beta <= high. */
typedef struct {
    const char *name;
    double y_power, origin, x_power, low, high;
    bool marks_small_sizes; /* with open symbols */
} scaled_view;

/* Adds, for each size, the reweighted band and the points. */
void add_scaled(figure *f, const system_view *system, const scaled_view *view);

/* study_transition.c */
void write_verdict(page *p, const smc_transition *transition);
void write_transition(page *p, const system_view *system);
void write_transitions_csv(page *p, const study *s);

#endif
