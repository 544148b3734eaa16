#include "data/statistics/interleaving.h"

#include "data/statistics/autocorrelation.h"

#include <math.h>
#include <stdlib.h>

enum { FEWEST_ROWS = 32, MOST_ROWS = 1 << 17, MOST_LAGS = (1 << 14) - 1 };

static const double THRESHOLD = 4.5; /* standard errors */

/* The error of rho(lag) from the scatter of its own terms. Two outliers make it as large as rho. */
static double scatter_at(smc_sample sample, size_t lag) {
    const smc_centring centre = smc_centring_of(sample);
    double squares = 0;
    double products = 0;
    for (size_t i = 0; i < *sample.length; i++) {
        const double here = (sample.value[i] - centre.mean) / centre.spread;
        const double product =
            i < lag ? 0 : here * (sample.value[i - lag] - centre.mean) / centre.spread;
        squares += here * here;
        products += product * product;
    }
    return sqrt(products) / squares * (double)*sample.length / (double)(*sample.length - lag);
}

/* The lag that exceeds all shorter ones by the most, if that is significant; else 0. Lag 2 lies
 * within every window, and also stands out in a single chain that alternates. */
static size_t outstanding_lag(smc_sample sample, const double *rho, size_t lags) {
    size_t best = 0;
    double excess = 0;
    double highest = fmax(fabs(rho[1]), fabs(rho[2]));
    for (size_t lag = 3; lag < lags; lag++) {
        if (rho[lag] - highest > excess) {
            excess = rho[lag] - highest;
            best = lag;
        }
        highest = fmax(highest, fabs(rho[lag]));
    }
    return best && excess > THRESHOLD * scatter_at(sample, best) ? best : 0;
}

static bool search(const double *value, size_t count, double *rho, size_t *chains) {
    const smc_sample sample = {value, &count, 1};
    const double spread = smc_centring_of(sample).spread;
    if (count < FEWEST_ROWS || spread == 0 || !isfinite(spread)) return true;
    const size_t lags = SMC_MIN(count / 3, MOST_LAGS);
    if (!smc_autocorrelation(sample, lags, rho)) return false;
    *chains = outstanding_lag(sample, rho, lags);
    return true;
}

/* The second half is also searched alone, since a transient that all chains share hides them. */
bool smc_find_interleaving(const smc_series *series, size_t column, size_t *chains) {
    const size_t count = SMC_MIN(series->rows, MOST_ROWS);
    double *value = calloc(count + count / 3 + 1, sizeof *value);
    *chains = 0;
    if (!value) return false;
    smc_series_get_column(series, column, series->rows - count, count, value);
    double *rho = value + count;
    const bool done = search(value, count, rho, chains) &&
                      (*chains || search(value + count / 2, count - count / 2, rho, chains));
    free(value);
    return done;
}
