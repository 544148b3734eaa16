/* What stands behind the public smc_curves. */
#ifndef SMC_REWEIGHT_CURVES_H
#define SMC_REWEIGHT_CURVES_H

#include "studies/reweight/pool.h"

typedef struct {
    const smc_pool *pool;
    size_t points;
    double *beta;
    bool *is_covered;
    smc_value *value; /* [point][observable] */
} smc_pool_curves;

struct smc_curves {
    smc_pool_curves *of_pool;
    size_t pools;
    smc_notes warnings;
};

#endif
