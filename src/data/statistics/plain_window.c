/* The window of Madras and Sokal: sharp, at the smallest W >= c tau(W). */
#include "data/statistics/autocorrelation.h"
#include "data/statistics/statistics.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_LAGS = 128 };

/* Sets tau and the window, and says whether the window closed by `last`. A series that alternates
 * has a small tau but a long memory, so the window must also cover the alternating sum. */
static bool find_window(const double *covariance, size_t last, double factor, smc_statistics *out) {
    double alternating = 0.5;
    out->tau = 0.5;
    for (out->window = 1;; out->window++) {
        const double rho = covariance[out->window] / covariance[0];
        out->tau += rho;
        alternating += out->window % 2 ? -rho : rho;
        if ((double)out->window >= factor * fmax(out->tau, alternating)) return true;
        if (out->window == last) return false;
    }
}

double smc_plain_window(smc_sample sample, smc_centring centre, double factor,
                        smc_statistics *out) {
    size_t widest = 1;
    for (size_t r = 0; r < sample.replicas; r++) widest = SMC_MAX(widest, sample.length[r] / 2);
    for (size_t lags = FIRST_LAGS;; lags = SMC_MIN(16 * lags, smc_power_of_two_above(widest))) {
        double *covariance = smc_autocovariance(sample, centre, lags);
        if (!covariance) return NAN;
        const bool closed = find_window(covariance, SMC_MIN(lags - 1, widest), factor, out);
        const double variance = covariance[0];
        free(covariance);
        if (!closed && lags <= widest) continue;
        /* Subtracting the sample's own mean lowers every covariance by error^2 (Wolff 2004). */
        const double n = (double)out->count;
        return 2 * out->tau * variance / n * (1 + (2 * (double)out->window + 1) / n);
    }
}
