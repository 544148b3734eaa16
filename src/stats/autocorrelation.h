/* The mean of a correlated series and its error, by the window of Madras and Sokal:
 *
 *     tau(W) = 1/2 + sum_{t=1..W} rho(t)   at the smallest W >= c tau(W),
 *     error^2 = 2 tau var / n,   error of tau = tau sqrt(2 (2W + 1) / n).
 */
#ifndef SMC_STATS_AUTOCORRELATION_H
#define SMC_STATS_AUTOCORRELATION_H

#include "base/common.h"

#define SMC_WINDOW_FACTOR 6.0

/* Independent runs of one quantity, end to end. */
typedef struct {
    const double *value;
    const size_t *length; /* of each replica */
    size_t replicas;
} smc_sample;

/* In measurements. NaN stands for what cannot be estimated. */
typedef struct {
    double mean, error, tau, tau_error;
    size_t count, window;
    bool constant;
} smc_statistics;

size_t smc_sample_count(smc_sample sample);
double smc_mean(const double *value, size_t count);

/* These return false if memory ran out. */
bool smc_statistics_of(smc_sample sample, double window_factor, smc_statistics *out);

/* rho(0) ... rho(lags - 1), of a series that is not constant. */
bool smc_autocorrelation(smc_sample sample, size_t lags, double *rho);

/* Whether the series is at least `taus` autocorrelation times long. */
static inline bool smc_statistics_span(const smc_statistics *statistics, double taus) {
    return (double)statistics->count >= taus * statistics->tau &&
           (double)statistics->count >= taus / 2 &&
           (double)statistics->count >= taus / 12 * (double)statistics->window;
}

/* By how many standard errors the mean of `count` other values differs from that of `late`, were
 * they from the same stationary process. */
double smc_statistics_shift(const smc_statistics *late, const double *value, size_t count);

#endif
