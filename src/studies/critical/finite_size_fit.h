/* The linear fit behind all finite-size scaling. Each size L gives a few correlated quantities, and
 *
 *     y + (dy/dbeta) shift = constant + exponent ln L + a_1 g_1(L) + a_2 g_2(L).
 *
 * The shift of beta is common to all. The corrections g and the likely size of their amplitudes a
 * are not known, so there is a fit for each of many forms, with Gaussian priors on the a, and the
 * results are averaged by their Bayesian evidence. */
#ifndef SMC_CRITICAL_FINITE_SIZE_FIT_H
#define SMC_CRITICAL_FINITE_SIZE_FIT_H

#include "studies/reweight/multihistogram.h"

enum { SMC_MAX_QUANTITIES = 5, SMC_CORRECTIONS = 2 };

typedef struct {
    const smc_multihistogram *lattice;
    smc_blocked y[SMC_MAX_QUANTITIES];
    double slope[SMC_MAX_QUANTITIES];
} smc_fit_size;

typedef struct {
    const smc_fit_size *size;
    size_t sizes, quantities;
    struct {
        double exponent;              /* NaN if it is to be fitted */
        double unit[SMC_CORRECTIONS]; /* of its amplitudes */
        bool shares_exponent;         /* it has the exponent of the quantity before it */
    } quantity[SMC_MAX_QUANTITIES];
    size_t forms;
    /* Each g(L), times the width of the prior on its amplitude. */
    void (*corrections)(const void *context, size_t form, double side, double g[SMC_CORRECTIONS]);
    const void *context;
} smc_fit_problem;

/* The errors include the spread among the forms. */
typedef struct {
    smc_value shift, constant[SMC_MAX_QUANTITIES], exponent[SMC_MAX_QUANTITIES];
    double chi_squared, degrees_of_freedom;
} smc_fit_result;

/* False if memory ran out. Results are NaN if the data do not fix them. */
bool smc_finite_size_fit(const smc_fit_problem *problem, smc_fit_result *result);

#endif
