#include "stats/autocorrelation.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_FOR_TAU = 8, FIRST_LAGS = 128 };

size_t smc_sample_count(smc_sample sample) {
    size_t count = 0;
    for (size_t r = 0; r < sample.replicas; r++) count += sample.length[r];
    return count;
}

/* Summing differences from the first value keeps a large offset from costing digits. */
double smc_mean(const double *value, size_t count) {
    if (count == 0) return NAN;
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += value[i] - value[0];
    return value[0] + sum / (double)count;
}

/* Deviations are divided by `spread`, so that their squares neither overflow nor vanish. */
typedef struct {
    double mean, spread;
} centring;

static centring centring_of(smc_sample sample) {
    const size_t count = smc_sample_count(sample);
    centring centre = {smc_mean(sample.value, count), 0};
    for (size_t i = 0; i < count; i++)
        centre.spread = SMC_MAX(centre.spread, fabs(sample.value[i] - centre.mean));
    return centre;
}

/* The transform of up to `lags` deviations, padded to twice that. GSL's radix-2 routines allocate
 * nothing and cannot fail on a power of two, so its aborting error handler is never reached. */
static void transform_block(const double *value, size_t count, centring centre, size_t lags,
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

/* The autocovariance at the lags below a power of two, in units of spread^2, in new memory.
 * Working block by block costs n log(lags) and needs no copy of the series. */
static double *autocovariance(smc_sample sample, centring centre, size_t lags) {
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

static size_t power_of_two_above(size_t count) {
    size_t power = 2;
    while (power <= count) power *= 2;
    return power;
}

bool smc_autocorrelation(smc_sample sample, size_t lags, double *rho) {
    double *covariance = autocovariance(sample, centring_of(sample), power_of_two_above(lags));
    if (!covariance) return false;
    for (size_t t = 0; t < lags; t++) rho[t] = covariance[t] / covariance[0];
    free(covariance);
    return true;
}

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

static void set_errors(double variance, double spread, smc_statistics *out) {
    const double n = (double)out->count;
    if (out->count < FEWEST_FOR_TAU || out->tau <= 0) {
        out->tau = NAN;
        out->error = spread * sqrt(variance / (n - 1));
        return;
    }
    /* Subtracting the sample's own mean lowers every covariance by error^2 (Wolff 2004). */
    const double terms = 2 * (double)out->window + 1;
    out->error = spread * sqrt(2 * out->tau * variance / n * (1 + terms / n));
    out->tau_error = out->tau * sqrt(2 * terms / n);
}

bool smc_statistics_of(smc_sample sample, double window_factor, smc_statistics *out) {
    const centring centre = centring_of(sample);
    *out = (smc_statistics){centre.mean, NAN, NAN, NAN, smc_sample_count(sample), 0, false};
    if (out->count < 2 || !isfinite(centre.mean) || !isfinite(centre.spread)) return true;
    if (centre.spread == 0) {
        out->constant = true;
        out->error = 0;
        return true;
    }
    size_t widest = 1;
    for (size_t r = 0; r < sample.replicas; r++) widest = SMC_MAX(widest, sample.length[r] / 2);
    for (size_t lags = FIRST_LAGS;; lags = SMC_MIN(16 * lags, power_of_two_above(widest))) {
        double *covariance = autocovariance(sample, centre, lags);
        if (!covariance) return false;
        const bool done =
            find_window(covariance, SMC_MIN(lags - 1, widest), window_factor, out) || lags > widest;
        if (done) set_errors(covariance[0], centre.spread, out);
        free(covariance);
        if (done) return true;
    }
}

double smc_statistics_shift(const smc_statistics *late, const double *value, size_t count) {
    const double difference = fabs(smc_mean(value, count) - late->mean);
    return difference == 0
               ? 0
               : difference / (late->error * sqrt(1 + (double)late->count / (double)count));
}
