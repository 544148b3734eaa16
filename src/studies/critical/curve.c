#include "studies/critical/curve.h"

const smc_ratio smc_ratios[SMC_RATIOS] = {{"xi_over_L", "xi", 1, 1, 0},
                                          {"binder", "binder", 0, -1, 1}};

smc_curve smc_curve_of(const smc_pool *pool, const char *name, double factor) {
    return (smc_curve){pool, smc_pool_find(pool, name), factor};
}

smc_curve smc_ratio_curve(const smc_pool *pool, const smc_ratio *ratio) {
    return smc_curve_of(pool, ratio->observable, pow(pool->info.side, -ratio->power));
}

static smc_noisy value_in(smc_curve curve, smc_ensemble ensemble) {
    if (!curve.what) return (smc_noisy){.value = NAN};
    const smc_noisy plain = smc_pool_evaluate(curve.pool, curve.what, &ensemble);
    smc_noisy scaled = {0};
    smc_noisy_add(&scaled, curve.factor, &plain);
    return scaled;
}

smc_noisy smc_curve_at(smc_curve curve, double beta) {
    return value_in(curve, smc_pool_at(curve.pool, beta));
}

double smc_pool_beta_scale(const smc_pool *pool, double beta) {
    const double spread = smc_density_state_below(&pool->density, beta)->spread;
    return 1 / fmax(spread, smc_model_scale(&pool->model));
}

/* So short a step needs no cover of its own. */
double smc_curve_slope(smc_curve curve, double beta) {
    const double step = 1e-4 * smc_pool_beta_scale(curve.pool, beta);
    smc_ensemble near = smc_pool_at(curve.pool, beta + step);
    near.coverage = SMC_COVERED;
    return (value_in(curve, near).value - smc_curve_at(curve, beta).value) / step;
}

smc_noisy smc_curve_reaches(smc_curve curve, double level, double start) {
    enum { MOST_STEPS = 60 };
    double beta = start;
    for (int i = 0; i < MOST_STEPS && isfinite(beta); i++) {
        const smc_noisy here = smc_curve_at(curve, beta);
        const double slope = smc_curve_slope(curve, beta);
        const double scale = smc_pool_beta_scale(curve.pool, beta);
        const double step = (level - here.value) / slope;
        beta += fabs(step) > scale ? copysign(scale, step) : step;
        if (!(fabs(step) < 1e-4 * scale)) continue;
        smc_noisy found = {0};
        smc_noisy_add(&found, -1 / slope, &here);
        found.value = beta;
        return found;
    }
    return (smc_noisy){.value = NAN};
}

double smc_pool_grid(const smc_pool *pool, size_t index) {
    enum { BETWEEN = 8, BEYOND = 8 };
    const double quarter = 0.25;
    const size_t inside = (pool->density.states - 1) * BETWEEN;
    const double first = pool->info.first_beta;
    const double last = pool->info.last_beta;
    if (index < BEYOND)
        return first - (double)(BEYOND - index) * quarter * smc_pool_beta_scale(pool, first);
    index -= BEYOND;
    if (index > inside + BEYOND) return NAN;
    if (index >= inside)
        return last + (double)(index - inside) * quarter * smc_pool_beta_scale(pool, last);
    const smc_state *below = &pool->density.state[index / BETWEEN];
    return below->beta + (below[1].beta - below->beta) * (double)(index % BETWEEN) / BETWEEN;
}
