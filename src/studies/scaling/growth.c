/* Whether tau grows with L as a power or as a logarithm. Both laws have two parameters, and are
 * fitted to ln tau with the same weights, so their chi^2 can be compared. */
#include "data/statistics/fit.h"
#include "studies/scaling/scaling.h"
#include "support/base/error.h"

#include <stdlib.h>

enum { FEWEST_SHARED = 4, FEWEST_FITTED = 3, MOST_ITERATIONS = 100 };

/* The wrong law leads by SIGNIFICANCE^2 in chi^2 only after a fluctuation of at least so many
 * standard errors, however far apart the laws are. */
static const double SIGNIFICANCE = 3;
static const double POOR_FIT = 0.01;

static double x_of(const smc_scaling_point *p) {
    return log(p->xi / p->size);
}

typedef struct {
    smc_scaling_point *point; /* by size */
    size_t count;
} point_list;

static int by_size(const void *first, const void *second) {
    const smc_scaling_point *a = first;
    const smc_scaling_point *b = second;
    return (a->size > b->size) - (a->size < b->size);
}

/* Puts each size's point nearest to x into `out`, if it counts as equal. */
static point_list nearest_to(double x, point_list all, smc_scaling_point *out) {
    size_t count = 0;
    for (const smc_scaling_point *p = all.point; p < all.point + all.count; p++) {
        const double mismatch = fabs(x_of(p) - x);
        if (mismatch > SMC_SAME_X) continue;
        if (count == 0 || out[count - 1].size != p->size)
            out[count++] = *p;
        else if (mismatch < fabs(x_of(&out[count - 1]) - x))
            out[count - 1] = *p;
    }
    return (point_list){out, count};
}

/* The most sizes at one x, and among equally many the closest match. The choice ignores tau. */
static point_list best_match(point_list all, smc_scaling_point *out) {
    size_t most = 0;
    double least = INFINITY;
    double best = 0;
    for (size_t i = 0; i < all.count; i++) {
        const double x = x_of(&all.point[i]);
        const point_list match = nearest_to(x, all, out);
        double spread = 0;
        for (size_t k = 0; k < match.count; k++) spread += pow(x_of(&match.point[k]) - x, 2);
        if (match.count < most || (match.count == most && spread >= least)) continue;
        most = match.count;
        least = spread;
        best = x;
    }
    return nearest_to(best, all, out);
}

static double mean_x(point_list match) {
    double sum = 0;
    double weights = 0;
    for (const smc_scaling_point *p = match.point; p < match.point + match.count; p++) {
        const double weight = pow(p->tau / p->tau_error, 2);
        sum += weight * x_of(p);
        weights += weight;
    }
    return sum / weights;
}

/* Sets one row of the fit of a line, y = a + b u. The mismatch in x enlarges the error of y. */
static void set_row(double row[3], const smc_scaling_point *p, double x, double u, double y) {
    const double mismatch = hypot(x_of(p) - x, p->xi_error / p->xi);
    const double error = hypot(p->tau_error / p->tau, SMC_UNKNOWN_SLOPE * mismatch);
    row[0] = 1 / error, row[1] = u / error, row[2] = y / error;
}

static smc_growth_law fit_power(point_list match, double x, double *rows) {
    for (size_t i = 0; i < match.count; i++) {
        const smc_scaling_point *p = &match.point[i];
        set_row(rows + 3 * i, p, x, log(p->size), log(p->tau));
    }
    const smc_linear_fit l = smc_least_squares(rows, match.count, 2);
    return (smc_growth_law){exp(l.value[0]), l.value[1], sqrt(l.covariance[1][1]), l.chi_squared,
                            smc_p_value(l.chi_squared, (double)match.count - 2)};
}

/* A Gauss-Newton fit of ln tau = c + ln(1 + (e^r - 1) t), where t goes from 0 to 1 with ln L.
 * This form keeps tau positive, which a + b ln L does not. */
static smc_growth_law fit_logarithm(point_list match, double x, double exponent, double *rows) {
    const double smallest = match.point->size;
    const double span = log(match.point[match.count - 1].size / smallest);
    double r = exponent * span;
    smc_linear_fit l = {.value = {0, INFINITY}};
    for (int k = 0; k < MOST_ITERATIONS && fabs(l.value[1]) > 1e-10; k++) {
        for (size_t i = 0; i < match.count; i++) {
            const smc_scaling_point *p = &match.point[i];
            const double t = log(p->size / smallest) / span;
            const double shape = 1 + expm1(r) * t;
            set_row(rows + 3 * i, p, x, exp(r) * t / shape, log(p->tau / shape));
        }
        l = smc_least_squares(rows, match.count, 2);
        r += fmax(-1, fmin(l.value[1], 1));
    }
    const double b = exp(l.value[0]) * expm1(r) / span;
    const double b_by_r = exp(l.value[0] + r) / span;
    const double variance = b * b * l.covariance[0][0] + 2 * b * b_by_r * l.covariance[0][1] +
                            b_by_r * b_by_r * l.covariance[1][1];
    return (smc_growth_law){exp(l.value[0]) - b * log(smallest), b, sqrt(variance), l.chi_squared,
                            smc_p_value(l.chi_squared, (double)match.count - 2)};
}

static smc_growth_verdict verdict_on(const smc_growth_law *power, const smc_growth_law *logarithm) {
    if (fmax(power->p_value, logarithm->p_value) < POOR_FIT) return SMC_GROWTH_NEITHER;
    if (power->b < SIGNIFICANCE * power->b_error) return SMC_GROWTH_NONE;
    const double lead = logarithm->chi_squared - power->chi_squared;
    if (fabs(lead) < SIGNIFICANCE * SIGNIFICANCE) return SMC_GROWTH_UNDECIDED;
    return lead > 0 ? SMC_GROWTH_POWER : SMC_GROWTH_LOGARITHM;
}

static smc_status compare(point_list match, size_t skipped, double *rows, smc_tau_growth *growth,
                          smc_error *error) {
    if (match.count < FEWEST_SHARED)
        return SMC_REFUSE(error, "telling a power from a logarithm needs four sizes at one xi/L");
    if (skipped > match.count - FEWEST_FITTED)
        return SMC_REFUSE(error, "fewer than three of the %zu sizes at one xi/L are left",
                          match.count);
    match = (point_list){match.point + skipped, match.count - skipped};
    const double x = mean_x(match);
    const smc_growth_law power = fit_power(match, x, rows);
    const smc_growth_law logarithm = fit_logarithm(match, x, power.b, rows);
    *growth = (smc_tau_growth){.xi_over_size = exp(x),
                               .smallest_size = match.point->size,
                               .largest_size = match.point[match.count - 1].size,
                               .sizes = match.count,
                               .power = power,
                               .logarithm = logarithm,
                               .verdict = verdict_on(&power, &logarithm)};
    return SMC_OK;
}

smc_status smc_tau_growth_of(const smc_scaling_point *points, size_t count, size_t skipped,
                             smc_tau_growth *growth, smc_error *error) {
    point_list all = {calloc(count + 1, 2 * sizeof *points),
                      0}; /* the second half is for a match */
    double *rows = calloc(count + 1, 3 * sizeof *rows);
    for (size_t i = 0; all.point && i < count; i++)
        if (smc_scaling_point_is_usable(&points[i])) all.point[all.count++] = points[i];
    if (all.point) qsort(all.point, all.count, sizeof *points, by_size);
    const smc_status status = all.point && rows ? compare(best_match(all, all.point + count),
                                                          skipped, rows, growth, error)
                                                : SMC_NO_MEMORY(error);
    free(rows);
    free(all.point);
    return status;
}
