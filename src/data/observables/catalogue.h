/* The one table of observables. Output, run files, exports, reports and the manual follow from it.
 *
 * An observable is a formula in the means of a few terms, and each term is a function of the named
 * columns of one measurement. A run has the observables whose columns it has. */
#ifndef SMC_OBSERVABLES_CATALOGUE_H
#define SMC_OBSERVABLES_CATALOGUE_H

#include "model/geometry.h"
#include <sigmamc/sigmamc.h>

enum { SMC_MAX_INPUTS = 4, SMC_MAX_OBSERVABLE_TERMS = 4 };

typedef struct {
    const smc_model *model;
    uint32_t distance;   /* for a function of the distance */
    const double *first; /* the columns of some one measurement, to take differences from */
} smc_circumstances;

typedef struct {
    /* A name that ends in _ stands for one at each distance t; so does a column's, and in a second
     * such column t is one more. */
    smc_observable_info info;
    const char *column[SMC_MAX_INPUTS];
    /* NULL: the terms are the columns. Beta belongs in the formula, so that they can be reweighted.
     */
    void (*terms)(const smc_circumstances *at, const double *column, double *term);
    /* Gives the value, or NaN, and its derivatives by the means. NULL: the first mean. */
    double (*formula)(const smc_circumstances *at, const double *mean, double *slope);
    const char *instead; /* a column that replaces all those, where a run has it */
    bool (*applies)(const smc_model *model); /* NULL: wherever the columns are */
    bool has_root;   /* so that it is far from linear where its error is large */
    bool is_linear;  /* so that one configuration defines it, despite its formula */
    bool holds_beta; /* its columns depend on beta as well as on the spins: no reweighting */
} smc_definition;

/* NULL past the last. */
const smc_definition *smc_definition_at(size_t index);

#endif
