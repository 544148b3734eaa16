/* What the fits of tau = xi^z phi(xi/L) share. Here x is ln(xi/L). */
#ifndef SMC_SCALING_SCALING_H
#define SMC_SCALING_SCALING_H

#include "support/base/common.h"

#include <math.h>
#include <sigmamc/study.h>

/* Values of xi/L within 5% count as equal, so that one matched point for each size is enough. The
 * errors allow for the mismatch, as if ln tau were as steep in x as for a local update. */
#define SMC_SAME_X 0.05
#define SMC_UNKNOWN_SLOPE 2.0

static inline bool smc_scaling_point_is_usable(const smc_scaling_point *p) {
    const double positive[] = {p->size, p->xi, p->tau, p->tau_error};
    for (size_t i = 0; i < SMC_COUNT(positive); i++)
        if (!isfinite(positive[i]) || positive[i] <= 0) return false;
    return isfinite(p->xi_error);
}

#endif
