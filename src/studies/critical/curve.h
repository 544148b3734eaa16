/* One observable of one lattice, as a function of beta. Values are NaN where the runs give none. */
#ifndef SMC_CRITICAL_CURVE_H
#define SMC_CRITICAL_CURVE_H

#include "studies/reweight/multihistogram.h"

typedef struct {
    const smc_multihistogram *lattice;
    const smc_reweighted *quantity; /* NULL if the runs lack it */
    double factor;
} smc_curve;

smc_curve smc_curve_of(const smc_multihistogram *lattice, const char *name, double factor);
smc_blocked smc_curve_at(smc_curve curve, double beta);
double smc_curve_slope(smc_curve curve, double beta);

/* The beta at which it has the value `level`, by Newton's method from `start`. */
smc_blocked smc_curve_reaches(smc_curve curve, double level, double start);

/* Ratios that tend to a constant at a continuous transition. Times `sign`, each rises with beta,
 * and it cannot fall below `floor`. */
typedef struct {
    const char *name, *observable;
    int power; /* of the side, by which the observable is divided */
    double sign, floor;
    double usual_shift; /* the most by which it changes between beta_c and a sound crossing, as a
                           share of its distance from the floor */
} smc_ratio;

enum { SMC_XI_OVER_SIDE, SMC_BINDER, SMC_RATIOS };
extern const smc_ratio smc_ratios[SMC_RATIOS];

smc_curve smc_ratio_curve(const smc_multihistogram *lattice, const smc_ratio *ratio);

/* The change of beta over which the weights of the measurements change by a factor e. */
double smc_beta_scale(const smc_multihistogram *lattice, double beta);

/* Rising values of beta that resolve a lattice's curves: between its runs, and a little beyond
 * them. NaN past the last. */
double smc_beta_grid(const smc_multihistogram *lattice, size_t index);

#endif
