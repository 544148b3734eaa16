/* Outliers, rare events and copied rows, which make an error unreliable without showing in tau. */
#ifndef SMC_STATISTICS_OUTLIERS_H
#define SMC_STATISTICS_OUTLIERS_H

#include "support/base/common.h"

typedef struct {
    size_t farthest;  /* the index of the value farthest from the mean */
    bool outlier;     /* it, perhaps with a few others, lies far beyond all the rest */
    bool rare_events; /* a few events make most of the variance */
} smc_extremes;

smc_extremes smc_extremes_of(const double *value, size_t count);

/* Where a long block of values starts, and where its exact copy does; `again` is 0 if there is
 * none. A copy of a sixteenth of the series or more is found, if its values change often enough. */
typedef struct {
    size_t first, again;
} smc_repeat;

smc_repeat smc_repeat_in(const double *value, size_t count);

#endif
