/* Observables: the columns' means, and functions of them.
 *
 * A function f of means is linearised: the series f + sum_k (df/dm_k)(x_k - m_k) has f's mean and,
 * to leading order, its error, with all correlations between the x_k and in time. */
#ifndef SMC_ANALYSIS_OBSERVABLES_H
#define SMC_ANALYSIS_OBSERVABLES_H

#include "analysis/dataset.h"

typedef enum {
    SMC_PLAIN,
    SMC_XI,
    SMC_BINDER,
    SMC_SPECIFIC_HEAT,
    SMC_CHI_TOP,
    SMC_EFFECTIVE_MASS
} smc_formula;

enum { SMC_LONGEST_NAME = 128 };

typedef struct {
    char name[SMC_LONGEST_NAME];
    smc_formula formula;
    size_t column; /* the first that it uses; a second is the next one */
    uint32_t distance;
} smc_observable;

/* In the order of the output. NULL if memory ran out. */
smc_observable *smc_observables_list(const smc_dataset *data, size_t *count);

/* Letter case is ignored for runs. */
smc_status smc_observable_find(const smc_dataset *data, const char *name, smc_observable *found,
                               smc_error *error);

/* The linearised series in new memory; all NaN where the function is undefined, and NULL if memory
 * ran out. */
double *smc_observable_series(const smc_dataset *data, const smc_observable *observable);

/* False if memory ran out. */
bool smc_observable_statistics(const smc_dataset *data, const smc_observable *observable,
                               smc_statistics *out);

/* Every observable of a run couples to its slowest mode, however weakly: this makes that mode set a
 * least window for all. False if memory ran out. */
bool smc_dataset_allow_for_slowest(smc_dataset *data);

#endif
