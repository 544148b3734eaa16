/* The autocovariance of a series at many lags, by Fourier transforms. */
#ifndef SMC_STATISTICS_AUTOCORRELATION_H
#define SMC_STATISTICS_AUTOCORRELATION_H

#include "data/statistics/sample.h"

/* In units of spread^2, in new memory; NULL if memory ran out. `lags` is a power of two. */
double *smc_autocovariance(smc_sample sample, smc_centring centre, size_t lags);

/* rho(0) ... rho(lags - 1), of a series that is not constant. False if memory ran out. */
bool smc_autocorrelation(smc_sample sample, size_t lags, double *rho);

static inline size_t smc_power_of_two_above(size_t count) {
    size_t power = 2;
    while (power <= count) power *= 2;
    return power;
}

#endif
