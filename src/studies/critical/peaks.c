#include "studies/critical/peaks.h"

/* The distribution is sampled at POINTS energies within REACH standard deviations of its mean. */
enum { POINTS = 61, REACH = 3 };

/* A peak that is lower than this share of the other is a tail's noise. */
static const double LEAST_HEIGHT = 0.2;

static double hottest_in_grid(smc_curve heat, double *step) {
    double best = NAN;
    double most = 0;
    double beta = 0;
    for (size_t i = 0; !isnan(beta = smc_pool_grid(heat.pool, i)); i++) {
        const double value = smc_curve_at(heat, beta).value;
        if (!(value > most)) continue;
        most = value;
        best = beta;
        *step = fmax(smc_pool_grid(heat.pool, i + 1) - beta,
                     beta - smc_pool_grid(heat.pool, i ? i - 1 : 0));
    }
    return best;
}

static double beta_of_most_heat(const smc_pool *pool) {
    const smc_curve heat = smc_curve_of(pool, "specific_heat", 1);
    double step = 0;
    double beta = hottest_in_grid(heat, &step);
    bool enclosed = false;
    for (int i = 0; i < 8 && !isnan(beta); i++) {
        step /= 2;
        const double here = smc_curve_at(heat, beta).value;
        const double below = smc_curve_at(heat, beta - step).value;
        const double above = smc_curve_at(heat, beta + step).value;
        enclosed = !isnan(below + above);
        beta += above > here ? step : below > here ? -step : 0;
    }
    return enclosed ? beta : NAN;
}

typedef struct {
    double centre, width;
} bell;

static double bell_at(double energy, const void *context) {
    const bell *b = context;
    const double x = (energy - b->centre) / b->width;
    return exp(-x * x / 2);
}

static size_t highest(const double *height, size_t begin, size_t end) {
    size_t best = begin;
    for (size_t i = begin; i < end; i++)
        if (height[i] > height[best]) best = i;
    return best;
}

typedef struct {
    size_t peak[2], valley, lower_peak;
} relief;

/* The valley that is deepest below the lower of the peaks on its two sides. */
static relief deepest_valley(const double height[POINTS]) {
    relief best = {0};
    double depth = 0;
    for (size_t i = 1; i + 1 < POINTS; i++) {
        const size_t left = highest(height, 0, i);
        const size_t right = highest(height, i + 1, POINTS);
        const size_t lower = height[left] < height[right] ? left : right;
        if (height[lower] < LEAST_HEIGHT * fmax(height[left], height[right]) ||
            height[lower] - height[i] <= depth)
            continue;
        depth = height[lower] - height[i];
        best = (relief){{left, right}, i, lower};
    }
    return best;
}

static smc_value log_ratio(const smc_pool *pool, const smc_noisy *peak, const smc_noisy *valley) {
    smc_noisy ratio = {0};
    smc_noisy_add(&ratio, 1 / peak->value, peak);
    smc_noisy_add(&ratio, -1 / valley->value, valley);
    ratio.value = log(peak->value / valley->value);
    return smc_pool_with_error(pool, &ratio);
}

smc_peaks smc_find_peaks(const smc_pool *pool) {
    smc_peaks found = {.beta = beta_of_most_heat(pool)};
    if (isnan(found.beta)) return found;
    const double volume = smc_model_volume(&pool->model);
    const double mean = smc_curve_at(smc_curve_of(pool, "energy", volume), found.beta).value;
    const double spread =
        sqrt(smc_curve_at(smc_curve_of(pool, "specific_heat", volume), found.beta).value) /
        found.beta;
    const double width =
        fmax(spread / 6, smc_level_spacing(&pool->model) / 2); /* it hides the levels */
    const smc_ensemble ensemble = smc_pool_at(pool, found.beta);
    bell at[POINTS];
    double height[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        at[i] = (bell){mean + REACH * spread * (2.0 * (double)i / (POINTS - 1) - 1), width};
        height[i] = smc_ensemble_mean(&ensemble, 0, bell_at, &at[i]).value;
    }
    const relief r = deepest_valley(height);
    if (r.valley == 0) return found;
    const smc_noisy peak = smc_ensemble_mean(&ensemble, 0, bell_at, &at[r.lower_peak]);
    const smc_noisy valley = smc_ensemble_mean(&ensemble, 0, bell_at, &at[r.valley]);
    for (int k = 0; k < 2; k++) found.energy[k] = at[r.peak[k]].centre / volume;
    found.barrier = log_ratio(pool, &peak, &valley);
    return found;
}
