#include "data/statistics/autocorrelation.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <stdlib.h>
#include <string.h>

/* The transform of up to `lags` deviations, padded to twice that. GSL's radix-2 routines allocate
 * nothing and cannot fail on a power of two, so its aborting error handler is never reached. */
static void transform_block(const double *value, size_t count, smc_centring centre, size_t lags,
                            double *out) {
    for (size_t i = 0; i < 2 * lags; i++)
        out[i] = i < SMC_MIN(count, lags) ? (value[i] - centre.mean) / centre.spread : 0;
    (void)gsl_fft_real_radix2_transform(out, 1, 2 * lags);
}

/* Adds the spectrum of a block's products with itself and the next block. In half-complex order,
 * frequency k has its real part at k and its imaginary part at 2 lags - k. */
static void add_spectrum(const double *block, const double *next, size_t lags, double *spectrum) {
    spectrum[0] += block[0] * (block[0] + next[0]);
    spectrum[lags] += block[lags] * (block[lags] + next[lags]);
    for (size_t re = 1, im = 2 * lags - 1; re < lags; re++, im--) {
        const double shift = re % 2 ? -1 : 1;
        const double both_re = block[re] + shift * next[re];
        const double both_im = block[im] + shift * next[im];
        spectrum[re] += block[re] * both_re + block[im] * both_im;
        spectrum[im] += block[re] * both_im - block[im] * both_re;
    }
}

/* Working block by block costs n log(lags) and needs no copy of the series. */
double *smc_autocovariance(smc_sample sample, smc_centring centre, size_t lags) {
    double *covariance = calloc(6 * lags, sizeof *covariance);
    if (!covariance) return NULL;
    double *block = covariance + 2 * lags;
    double *next = block + 2 * lags;
    const double *value = sample.value;
    for (size_t r = 0; r < sample.replicas; value += sample.length[r++]) {
        const size_t length = sample.length[r];
        transform_block(value, length, centre, lags, next);
        for (size_t first = 0; first < length; first += lags) {
            memcpy(block, next, 2 * lags * sizeof *block);
            const size_t after = SMC_MIN(first + lags, length);
            transform_block(value + after, length - after, centre, lags, next);
            add_spectrum(block, next, lags, covariance);
        }
    }
    (void)gsl_fft_halfcomplex_radix2_inverse(covariance, 1, 2 * lags);
    for (size_t t = 0; t < lags; t++) {
        size_t pairs = 0;
        for (size_t r = 0; r < sample.replicas; r++)
            pairs += sample.length[r] > t ? sample.length[r] - t : 0;
        covariance[t] = pairs ? covariance[t] / (double)pairs : 0;
    }
    return covariance;
}

bool smc_autocorrelation(smc_sample sample, size_t lags, double *rho) {
    double *covariance =
        smc_autocovariance(sample, smc_centring_of(sample), smc_power_of_two_above(lags));
    if (!covariance) return false;
    for (size_t t = 0; t < lags; t++) rho[t] = covariance[t] / covariance[0];
    free(covariance);
    return true;
}
