/* Where a ratio is the same for two sizes. */
#ifndef SMC_CRITICAL_CROSSING_H
#define SMC_CRITICAL_CROSSING_H

#include "studies/critical/curve.h"

#include <sigmamc/critical.h>

typedef enum {
    SMC_CROSSES,
    SMC_CROSSES_IN_GAP, /* where the runs do not overlap */
    SMC_DISORDERED,     /* the larger lattice is less ordered wherever they differ */
    SMC_ORDERED,
    SMC_EQUAL,
    SMC_NO_COMMON_BETA /* no beta has both curves */
} smc_crossing_kind;

/* For SMC_CROSSES_IN_GAP, the crossing's beta is one that the runs do not cover. For SMC_DISORDERED
 * and SMC_ORDERED it is where the curves come together, or NaN. */
smc_crossing_kind smc_find_crossing(const smc_multihistogram *small,
                                    const smc_multihistogram *large, const smc_ratio *ratio,
                                    smc_crossing *crossing);

static inline const smc_ratio *smc_ratio_of(const smc_crossing *crossing) {
    return &smc_ratios[crossing->observable == smc_ratios[SMC_BINDER].name ? SMC_BINDER
                                                                           : SMC_XI_OVER_SIDE];
}

/* Whether the last three crossings of one ratio move on without slowing down, as they would towards
 * a transition. They are in the order of their sizes. */
bool smc_crossings_drift(const smc_crossing *crossing, size_t count);

#endif
