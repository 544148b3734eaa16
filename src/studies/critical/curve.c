#include "studies/critical/curve.h"

const smc_ratio smc_ratios[SMC_RATIOS] = {{"xi_over_L", "xi", 1, 1, 0, 0.12},
                                          {"binder", "binder", 0, -1, 1, 0.35}};

smc_curve smc_curve_of(const smc_multihistogram *lattice, const char *name, double factor) {
    return (smc_curve){lattice, smc_reweighted_find(lattice, name), factor};
}

smc_curve smc_ratio_curve(const smc_multihistogram *lattice, const smc_ratio *ratio) {
    return smc_curve_of(lattice, ratio->observable, pow(lattice->info.side, -ratio->power));
}

static smc_blocked value_in(smc_curve curve, smc_ensemble ensemble) {
    if (!curve.quantity) return (smc_blocked){.value = NAN};
    const smc_blocked plain = smc_reweighted_at(curve.lattice, curve.quantity, &ensemble);
    return smc_blocked_function(&plain, curve.factor * plain.value, curve.factor);
}

smc_blocked smc_curve_at(smc_curve curve, double beta) {
    return value_in(curve, smc_ensemble_at(curve.lattice, beta));
}

double smc_beta_scale(const smc_multihistogram *lattice, double beta) {
    const double spread = smc_density_state_below(&lattice->density, beta)->spread;
    return 1 / fmax(spread, smc_model_scale(&lattice->model));
}

/* The overlap check is skipped for the second point of this finite difference. */
double smc_curve_slope(smc_curve curve, double beta) {
    const double step = 1e-4 * smc_beta_scale(curve.lattice, beta);
    smc_ensemble near = smc_ensemble_at(curve.lattice, beta + step);
    near.coverage = SMC_COVERED;
    return (value_in(curve, near).value - smc_curve_at(curve, beta).value) / step;
}

smc_blocked smc_curve_reaches(smc_curve curve, double level, double start) {
    enum { MOST_STEPS = 60 };
    double beta = start;
    for (int i = 0; i < MOST_STEPS && isfinite(beta); i++) {
        const smc_blocked here = smc_curve_at(curve, beta);
        const double slope = smc_curve_slope(curve, beta);
        const double scale = smc_beta_scale(curve.lattice, beta);
        const double step = (level - here.value) / slope;
        beta += fabs(step) > scale ? copysign(scale, step) : step;
        if (fabs(step) < 1e-4 * scale) return smc_blocked_function(&here, beta, -1 / slope);
    }
    return (smc_blocked){.value = NAN};
}

double smc_beta_grid(const smc_multihistogram *lattice, size_t index) {
    enum { BETWEEN = 8, BEYOND = 8 };
    const double quarter = 0.25;
    const size_t inside = (lattice->density.states - 1) * BETWEEN;
    const double first = lattice->info.first_beta;
    const double last = lattice->info.last_beta;
    if (index < BEYOND)
        return first - (double)(BEYOND - index) * quarter * smc_beta_scale(lattice, first);
    index -= BEYOND;
    if (index > inside + BEYOND) return NAN;
    if (index >= inside)
        return last + (double)(index - inside) * quarter * smc_beta_scale(lattice, last);
    const smc_state *below = &lattice->density.state[index / BETWEEN];
    return below->beta + (below[1].beta - below->beta) * (double)(index % BETWEEN) / BETWEEN;
}
