/* Chains that take turns in one series. Their correlation lies at multiples of their number, where
 * a window that has found none at shorter lags does not look. */
#ifndef SMC_STATISTICS_INTERLEAVING_H
#define SMC_STATISTICS_INTERLEAVING_H

#include "data/statistics/series.h"

/* `chains` gets a lag at which a column is significantly more correlated than at every shorter one,
 * or 0. False if memory ran out. */
bool smc_find_interleaving(const smc_series *series, size_t column, size_t *chains);

#endif
