/* The runs of one model on one lattice, and their observables as functions of beta. */
#ifndef SMC_REWEIGHT_POOL_H
#define SMC_REWEIGHT_POOL_H

#include "data/observables/results.h"
#include "studies/reweight/density.h"
#include "support/base/notes.h"

#include <sigmamc/reweight.h>

typedef struct {
    smc_observable observable; /* with the columns of the run that was last added */
    double first[SMC_MAX_INPUTS];
    size_t first_term, terms; /* in the density */
    bool is_lost;             /* a run lacks it */
} smc_pooled;

typedef struct {
    char *path;
    double beta;
    uint64_t seed, steps, update_count;
    char update[SMC_RECIPE_TEXT];
    smc_estimate energy;
} smc_pool_run;

struct smc_pool {
    smc_pool_info info;
    char *system;
    smc_params *params; /* of its first run */
    smc_model model;
    smc_pooled *pooled;
    size_t observables;
    smc_pool_run *run;
    smc_density density;
    bool is_solved;
    bool measures_differ; /* from run to run */
    int batch;            /* so many blocks outlast the autocorrelation */
    double independent;   /* measurements */
    /* The runs' own warnings: how many have each kind, and the first of those in full. */
    struct {
        size_t runs;
        char *text;
    } doubt[SMC_WARNING_KINDS];
    smc_notes warnings;
};

/* pool.c. A pool starts as zeros, and is finished after its last run. It is unchanged by a run that
 * it refuses. */
smc_status smc_pool_add(smc_pool *pool, const smc_dataset *data, const char *path,
                        smc_error *error);
smc_status smc_pool_finish(smc_pool *pool, smc_error *error);
void smc_pool_release(smc_pool *pool);

/* How much the energy changes when one discrete spin flips; 0 for continuous ones. */
double smc_level_spacing(const smc_model *model);

/* warnings.c. False if memory ran out. */
bool smc_pool_note_doubts(smc_pool *pool, const smc_results *results, const char *path);
bool smc_pool_add_warnings(smc_pool *pool);

/* Copies the pool's warnings, each with its size. */
bool smc_pool_pass_warnings(const smc_pool *pool, smc_notes *to);

/* values.c */

const smc_pooled *smc_pool_find(const smc_pool *pool, const char *name); /* NULL if it lacks it */
smc_ensemble smc_pool_at(const smc_pool *pool, double beta);

/* The value is NaN where the ensemble is not covered, or the formula undefined. */
smc_noisy smc_pool_evaluate(const smc_pool *pool, const smc_pooled *what,
                            const smc_ensemble *ensemble);

/* Turns the blocks into a vector whose product with another such is their covariance. */
void smc_pool_whiten(const smc_pool *pool, const smc_noisy *number, double vector[SMC_BLOCKS]);
smc_value smc_pool_with_error(const smc_pool *pool, const smc_noisy *number);

/* Why a beta is not covered. */
void smc_pool_explain(const smc_pool *pool, double beta, smc_error *reason);

struct smc_survey {
    smc_pool *pool;
    size_t pools;
    smc_notes warnings;
};

#endif
