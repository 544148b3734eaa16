/* The outcome of an analysis: estimates, and the doubts about them. */
#ifndef SMC_ANALYSIS_RESULTS_H
#define SMC_ANALYSIS_RESULTS_H

#include "analysis/observables.h"

/* Each kind of doubt makes at most one warning, which names the observables that it concerns. */
typedef enum {
    SMC_DOUBT_INPUT,
    SMC_DOUBT_INCOMPLETE,
    SMC_DOUBT_NEVER_SETTLED,
    SMC_DOUBT_METASTABLE,
    SMC_DOUBT_SELF_CHECK,
    SMC_DOUBT_PRECISION,
    SMC_DOUBT_TARGET,
    SMC_DOUBT_TOO_FEW,
    SMC_DOUBT_UNDEFINED,
    SMC_DOUBT_NONLINEAR,
    SMC_DOUBT_CONSTANT,
    SMC_DOUBT_ALTERNATING,
    SMC_DOUBT_OUTLIER,
    SMC_DOUBT_RARE_EVENTS,
    SMC_DOUBT_REPEATS,
    SMC_DOUBT_DRIFT,
    SMC_DOUBT_REPLICAS,
    SMC_DOUBT_SHORT,
    SMC_DOUBTS
} smc_doubt;

/* An alarm needs so many standard errors, of a series that is so many tau long. */
enum { SMC_ALARM_ERRORS = 5, SMC_TAUS_FOR_ALARM = 100 };

typedef struct {
    char name[SMC_LONGEST_NAME];
    smc_estimate estimate;
    unsigned doubts; /* a bit for each kind */
    /* Rows from 1, of the whole sample: the farthest value, and one that repeats an earlier. */
    size_t farthest_row, repeating_row, repeated_row;
} smc_result;

typedef struct {
    smc_doubt kind;
    bool general; /* concerns every number */
    char text[768];
} smc_warning;

struct smc_results {
    smc_result *result;
    size_t count;
    smc_warning warning[SMC_DOUBTS];
    size_t warnings;
    size_t measurements, replicas;
    smc_window_rule window;
    /* For runs; `params` is NULL for text. With replicas, steps and times are totals. */
    smc_params *params;
    smc_model model;
    smc_recipe recipe, therm_recipe;
    smc_cursor cursor;
    smc_timing timing;
    uint64_t *seeds;
    bool complete;
    smc_statistics identity;
};

smc_status smc_results_compute(const smc_dataset *data, smc_results **results, smc_error *error);

/* The observables that are plain means, without errors or warnings. NULL if memory ran out. */
smc_results *smc_results_of_one_row(const smc_record *record);

/* doubts.c and warnings.c. These return false if memory ran out. */
bool smc_doubts_about(const smc_dataset *data, const smc_observable *observable,
                      const double *values, const smc_statistics *statistics, smc_result *result);
bool smc_results_add_warnings(smc_results *results, const smc_dataset *data);

/* By how many standard errors the identity is off; NaN if that cannot be said. */
double smc_results_self_check(const smc_results *results);

static inline double smc_results_site_steps(const smc_results *results) {
    return smc_model_volume(&results->model) * (double)results->cursor.steps;
}

#endif
