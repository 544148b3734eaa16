/* The automatic window. Tau is estimated for a series of growing windows. The first is taken that
 * is long enough for its own tau, and that no longer window contradicts (Lepski's method).
 *
 * The weights fall smoothly, between 2W/3 and 4W/3, so that an oscillation cancels. Long windows
 * work on bins of 2, 4, 8, ... values, which have the same mean and need few lags. */
#include "data/statistics/statistics.h"
#include "support/base/elementary.h"

#include <math.h>
#include <stdlib.h>

enum {
    LAGS = 32,
    LAST_WINDOW = 3 * LAGS / 4, /* in bins; the next size of bin continues from half of it */
    MOST_WINDOWS = 64 * LAST_WINDOW / 2,
    LEAST_BLOCKS = 20 /* a window longer than n / 20 is too noisy to contradict others */
};

/* Thresholds in standard errors. A tau that rises is dangerous; one that falls is harmless. */
static const double RISE = 2.75, FALL = 4;

typedef struct {
    double window, tau;
    double memory; /* see smc_statistics */
} candidate;

typedef struct {
    candidate candidate[MOST_WINDOWS];
    size_t windows;
    double count, variance; /* of the series */
} window_list;

/* Adds the products at each lag. */
static void add_products(const double *value, size_t count, double *restrict sum) {
    size_t i = 0;
    for (; i + LAGS <= count; i++)
        for (size_t t = 0; t < LAGS; t++) sum[t] += value[i] * value[i + t];
    for (; i < count; i++)
        for (size_t t = 0; i + t < count; t++) sum[t] += value[i] * value[i + t];
}

/* The sum of the weighted covariances, over both signs of the lag. Subtracting the sample's own
 * mean has lowered each by that sum over n. */
static double windowed_sum(const double *products, double count, int window) {
    double sum = products[0];
    double weights = 1;
    for (int t = 1; 3 * t < 4 * window; t++) {
        const double fall = fmax(0, 1.5 * t / window - 1);
        const double weight = 1 - fall * fall * (3 - 2 * fall);
        sum += 2 * weight * products[t];
        weights += 2 * weight;
    }
    return sum / fmax(count - weights, count / 2);
}

/* Replaces the values by the means of pairs, and returns the longest replica's new length. */
static size_t bin_pairs(double *value, size_t *length, size_t replicas) {
    double *to = value;
    size_t longest = 0;
    for (size_t r = 0; r < replicas; r++) {
        for (size_t i = 0; i + 1 < length[r]; i += 2) *to++ = (value[i] + value[i + 1]) / 2;
        value += length[r];
        length[r] /= 2;
        longest = SMC_MAX(longest, length[r]);
    }
    return longest;
}

/* Overwrites the deviations and their lengths. Windows go up to a quarter of the series. */
static void estimate_all_windows(double *value, size_t *length, size_t replicas,
                                 window_list *list) {
    double memory = 0.5;
    for (size_t bin = 1; bin == 1 || bin_pairs(value, length, replicas) > 0; bin *= 2) {
        double products[LAGS] = {0};
        size_t count = 0;
        for (size_t r = 0; r < replicas; count += length[r++])
            add_products(value + count, length[r], products);
        if (bin == 1) list->variance = products[0] / list->count;
        for (int window = bin == 1 ? 1 : LAST_WINDOW / 2 + 1; window <= LAST_WINDOW; window++) {
            if (list->windows > 0 && 4 * (size_t)window > count) return;
            const double sum = (double)bin * windowed_sum(products, (double)count, window);
            const double rho = products[window] / ((double)count * list->variance);
            memory += 2 * (double)bin * rho * rho;
            list->candidate[list->windows++] =
                (candidate){(double)bin * window, sum / (2 * list->variance), memory};
        }
    }
}

/* The lags between two windows add noise of variance 4 tau^2 (W' - W) / n. */
static bool is_contradicted(const window_list *list, const candidate *at) {
    for (const candidate *other = at + 1;
         other < list->candidate + list->windows && LEAST_BLOCKS * other->window <= list->count;
         other++) {
        const double noise = 2 * sqrt((other->window - at->window) / list->count);
        if (other->tau > at->tau * smc_exp(RISE * noise) ||
            other->tau < at->tau * (1 - FALL * noise))
            return true;
    }
    return false;
}

/* The first uncontradicted window that is at least `least`, and `factor` times tau and memory. */
static const candidate *first_consistent(const window_list *list, double least, double factor,
                                         bool *contradicted) {
    const candidate *at = list->candidate;
    for (; at + 1 < list->candidate + list->windows; at++) {
        if (at->window < fmax(least, factor * fmax(at->tau, at->memory)) || at->tau <= 0) continue;
        if (!is_contradicted(list, at)) break;
        *contradicted = true;
    }
    return at;
}

static candidate choose(const window_list *list, double least) {
    const double longest = list->count / LEAST_BLOCKS;
    bool contradicted = false;
    const candidate *shorter = first_consistent(list, 0, SMC_WINDOW_FACTOR / 2, &contradicted);
    /* More data resolve a weaker tail, so the factor grows with n, as in Wolff's rule (2004). */
    const double factor =
        fmax(SMC_WINDOW_FACTOR, 1 + smc_log(list->count / fmax(shorter->tau, 0.5)));
    /* A tail that is only just below the noise still amounts to a few standard errors. */
    least = fmax(least, contradicted ? 4 * shorter->window : 0);
    candidate chosen = *first_consistent(list, fmin(least, longest), factor, &contradicted);
    /* The longer window looks for a slow tail. If it gives a smaller tau, that is noise. */
    chosen.tau = fmax(chosen.tau, shorter->tau);
    /* A tau below 1/2, that of independent values, is accepted only if it is significant. */
    if (chosen.tau * smc_exp(2 * RISE * sqrt(shorter->window / list->count)) > 0.5 ||
        shorter->window > longest)
        chosen.tau = fmax(chosen.tau, 0.5);
    return chosen;
}

double smc_automatic_window(smc_sample sample, smc_centring centre, double least,
                            smc_statistics *out) {
    double *deviation = calloc(out->count, sizeof *deviation);
    size_t *length = calloc(sample.replicas, sizeof *length);
    window_list list = {.count = (double)out->count, .variance = NAN};
    if (deviation && length) {
        for (size_t i = 0; i < out->count; i++)
            deviation[i] = (sample.value[i] - centre.mean) / centre.spread;
        for (size_t r = 0; r < sample.replicas; r++) length[r] = sample.length[r];
        estimate_all_windows(deviation, length, sample.replicas, &list);
        const candidate chosen = choose(&list, least);
        out->tau = chosen.tau;
        out->memory = chosen.memory;
        out->window = (size_t)chosen.window;
    }
    free(deviation);
    free(length);
    return 2 * out->tau * list.variance / list.count;
}
