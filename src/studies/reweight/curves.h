/* The definition of the public smc_curves. */
#ifndef SMC_REWEIGHT_CURVES_H
#define SMC_REWEIGHT_CURVES_H

#include "studies/reweight/multihistogram.h"

typedef struct {
    const smc_multihistogram *histogram;
    size_t points;
    double *beta;
    bool *is_covered;
    smc_value *value; /* [point][observable] */
} smc_lattice_curves;

struct smc_curves {
    smc_lattice_curves *lattice;
    size_t count;
    smc_notes warnings;
};

#endif
