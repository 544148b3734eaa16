/* The automatic window. Tau is found for a whole ladder of windows, and the window is the first
 * that is long enough for its own tau and that no longer one contradicts (Lepski's method).
 *
 * The weights fall smoothly, between 2W/3 and 4W/3, so that an oscillation cancels. Long windows
 * work on means of 2, 4, 8, ... values, which have the same mean and need few lags. */
#include "data/statistics/statistics.h"
#include "support/base/elementary.h"

#include <math.h>
#include <stdlib.h>

enum {
    LAGS = 32,
    LAST_WINDOW =
        3 * LAGS / 4, /* of a level, in its bins; the next level goes on from half of it */
    MOST_RUNGS = 64 * LAST_WINDOW / 2,
    LONGEST_WITNESS = 20 /* windows beyond n over this are too noisy to contradict others */
};

/* In standard errors. A tau that grows is the danger; one that falls only makes the error safe. */
static const double RISE = 2.75, FALL = 4;

typedef struct {
    double window, tau;
    double
        memory; /* 1/2 + 2 sum rho^2: near tau for a plain decay, but an oscillation adds to it */
} rung;

typedef struct {
    rung rung[MOST_RUNGS];
    size_t rungs;
    double count, variance; /* of the series */
} ladder;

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
static size_t halve(double *value, size_t *length, size_t replicas) {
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

/* Uses up the deviations and their lengths. Windows go up to a quarter of the series. */
static void climb(double *value, size_t *length, size_t replicas, ladder *steps) {
    double memory = 0.5;
    for (size_t bin = 1; bin == 1 || halve(value, length, replicas) > 0; bin *= 2) {
        double products[LAGS] = {0};
        size_t count = 0;
        for (size_t r = 0; r < replicas; count += length[r++])
            add_products(value + count, length[r], products);
        if (bin == 1) steps->variance = products[0] / steps->count;
        for (int window = bin == 1 ? 1 : LAST_WINDOW / 2 + 1; window <= LAST_WINDOW; window++) {
            if (steps->rungs > 0 && 4 * (size_t)window > count) return;
            const double sum = (double)bin * windowed_sum(products, (double)count, window);
            const double rho = products[window] / ((double)count * steps->variance);
            memory += 2 * (double)bin * rho * rho;
            steps->rung[steps->rungs++] =
                (rung){(double)bin * window, sum / (2 * steps->variance), memory};
        }
    }
}

/* The lags between two windows add noise of variance 4 tau^2 (W' - W) / n. */
static bool is_contradicted(const ladder *steps, const rung *at) {
    for (const rung *other = at + 1;
         other < steps->rung + steps->rungs && LONGEST_WITNESS * other->window <= steps->count;
         other++) {
        const double noise = 2 * sqrt((other->window - at->window) / steps->count);
        if (other->tau > at->tau * smc_exp(RISE * noise) ||
            other->tau < at->tau * (1 - FALL * noise))
            return true;
    }
    return false;
}

/* The first window of at least `least`, and of `factor` times its own tau and memory, that stands.
 */
static const rung *first_sound(const ladder *steps, double least, double factor,
                               bool *contradicted) {
    const rung *at = steps->rung;
    for (; at + 1 < steps->rung + steps->rungs; at++) {
        if (at->window < fmax(least, factor * fmax(at->tau, at->memory)) || at->tau <= 0) continue;
        if (!is_contradicted(steps, at)) break;
        *contradicted = true;
    }
    return at;
}

static rung choose(const ladder *steps, double least) {
    const double longest = steps->count / LONGEST_WITNESS;
    bool contradicted = false;
    const rung *near = first_sound(steps, 0, SMC_WINDOW_FACTOR / 2, &contradicted);
    /* More data resolve a weaker tail, so the factor grows with n, as in Wolff's rule (2004). */
    const double factor = fmax(SMC_WINDOW_FACTOR, 1 + smc_log(steps->count / fmax(near->tau, 0.5)));
    /* A tail that has only just sunk into the noise still holds a few standard errors. */
    least = fmax(least, contradicted ? 4 * near->window : 0);
    rung chosen = *first_sound(steps, fmin(least, longest), factor, &contradicted);
    /* The longer window is there to find more. What it finds less is its noise. */
    chosen.tau = fmax(chosen.tau, near->tau);
    /* A tau below that of independent values must be clearly so. */
    if (chosen.tau * smc_exp(2 * RISE * sqrt(near->window / steps->count)) > 0.5 ||
        near->window > longest)
        chosen.tau = fmax(chosen.tau, 0.5);
    return chosen;
}

double smc_automatic_window(smc_sample sample, smc_centring centre, double least,
                            smc_statistics *out) {
    double *deviation = calloc(out->count, sizeof *deviation);
    size_t *length = calloc(sample.replicas, sizeof *length);
    ladder steps = {.count = (double)out->count, .variance = NAN};
    if (deviation && length) {
        for (size_t i = 0; i < out->count; i++)
            deviation[i] = (sample.value[i] - centre.mean) / centre.spread;
        for (size_t r = 0; r < sample.replicas; r++) length[r] = sample.length[r];
        climb(deviation, length, sample.replicas, &steps);
        const rung chosen = choose(&steps, least);
        out->tau = chosen.tau;
        out->memory = chosen.memory;
        out->window = (size_t)chosen.window;
    }
    free(deviation);
    free(length);
    return 2 * out->tau * steps.variance / steps.count;
}
