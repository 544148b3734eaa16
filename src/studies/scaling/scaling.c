/* Dynamic exponents. In logarithms, tau = xi^z phi(xi/L) reads y = z ln L + psi(x), with
 * y = ln tau and x = ln(xi/L). */
#include "studies/scaling/scaling.h"

#include "data/statistics/fit.h"
#include "support/base/error.h"

#include <stdlib.h>

enum { HIGHEST_DEGREE = 6, MOST_COLUMNS = HIGHEST_DEGREE + 3 };

typedef struct {
    double size, x, x_error, y, y_error;
    double slope;       /* of psi here, as far as it is known */
    double coefficient; /* of y in the estimate of a pair */
} datum;

typedef struct {
    datum *point;
    size_t count;
} data;

static double variance_of(const datum *d) {
    return d->y_error * d->y_error + pow(d->slope * d->x_error, 2);
}

static data usable(const smc_scaling_point *points, size_t count) {
    data all = {calloc(count + 1, sizeof(datum)), 0};
    for (const smc_scaling_point *p = points; all.point && p < points + count; p++)
        if (smc_scaling_point_is_usable(p))
            all.point[all.count++] = (datum){p->size, log(p->xi / p->size), p->xi_error / p->xi,
                                             .y = log(p->tau), .y_error = p->tau_error / p->tau};
    return all;
}

/* The value of one size's curve at x is (1 - share) below + share above. */
typedef struct {
    datum *below, *above;
    double share;
} bracket;

static bool find_bracket(data all, double size, double x, bracket *found) {
    *found = (bracket){NULL, NULL, 0};
    for (datum *d = all.point; d < all.point + all.count; d++) {
        if (d->size != size) continue;
        if (d->x <= x && (!found->below || d->x > found->below->x)) found->below = d;
        if (d->x > x && (!found->above || d->x < found->above->x)) found->above = d;
    }
    if (found->below && found->above) {
        found->share = (x - found->below->x) / (found->above->x - found->below->x);
        return true;
    }
    found->below = found->above = found->below ? found->below : found->above;
    return found->below && fabs(found->below->x - x) <= SMC_SAME_X;
}

/* Compares one point with the other size's curve, and returns the weight of that comparison. */
static double add_match(datum *d, bracket other, double sign) {
    const double gap = other.above->x - other.below->x;
    if (gap > SMC_SAME_X) d->slope = (other.above->y - other.below->y) / gap;
    const double weight = 1 / (variance_of(d) + pow((1 - other.share) * other.below->y_error, 2) +
                               pow(other.share * other.above->y_error, 2));
    d->coefficient += sign * weight;
    other.below->coefficient -= sign * weight * (1 - other.share);
    other.above->coefficient -= sign * weight * other.share;
    return weight;
}

/* A weighted mean of matches is linear in the y, so its error allows for points used twice. */
static smc_status match_pair(data all, double first, double second, smc_exponent *exponent,
                             smc_error *error) {
    double weights = 0;
    double mismatch = 0;
    *exponent = (smc_exponent){0, 0, 0, NAN, NAN, NAN};
    for (datum *d = all.point; d < all.point + all.count && first != second; d++) {
        bracket other;
        if ((d->size != first && d->size != second) ||
            !find_bracket(all, d->size == first ? second : first, d->x, &other))
            continue;
        const double sign = d->size == second ? 1 : -1;
        const double weight = add_match(d, other, sign);
        weights += weight;
        if (other.below == other.above) mismatch += sign * weight * (d->x - other.below->x);
        exponent->points++;
    }
    if (exponent->points == 0)
        return SMC_REFUSE(error, "L = %g and %g do not overlap in xi/L", first, second);
    exponent->error = fabs(SMC_UNKNOWN_SLOPE * mismatch / (weights * log(second / first)));
    for (const datum *d = all.point; d < all.point + all.count; d++) {
        const double coefficient = d->coefficient / (weights * log(second / first));
        exponent->z += coefficient * d->y;
        exponent->error = hypot(exponent->error, coefficient * sqrt(variance_of(d)));
    }
    return SMC_OK;
}

smc_status smc_exponent_of_pair(const smc_scaling_point *points, size_t count, double first_size,
                                double second_size, smc_exponent *exponent, smc_error *error) {
    const data all = usable(points, count);
    const smc_status status = all.point ? match_pair(all, first_size, second_size, exponent, error)
                                        : SMC_NO_MEMORY(error);
    free(all.point);
    return status;
}

/* Keeps the points that some other size can be compared with; the rest say nothing about z. */
static data overlapping(data all) {
    for (datum *d = all.point; d < all.point + all.count; d++)
        for (datum *other = all.point; other < all.point + all.count; other++) {
            bracket found;
            if (other->size != d->size && find_bracket(all, other->size, d->x, &found))
                d->coefficient = found.below->coefficient = found.above->coefficient = 1;
        }
    data kept = {all.point, 0};
    for (size_t i = 0; i < all.count; i++)
        if (all.point[i].coefficient != 0) kept.point[kept.count++] = all.point[i];
    return kept;
}

/* Fits (1, x, x^2, ..., ln L) to y, and updates the slopes. False if the fit is singular. */
static bool fit_degree(data all, size_t degree, double *matrix, smc_exponent *fit) {
    const size_t unknowns = degree + 2;
    const size_t columns = unknowns + 1;
    const double centre = all.point[all.count / 2].x;
    for (size_t i = 0; i < all.count; i++) {
        const datum *d = &all.point[i];
        for (size_t k = 0; k < columns; k++)
            matrix[i * columns + k] = (k <= degree    ? pow(d->x - centre, (double)k)
                                       : k < unknowns ? log(d->size)
                                                      : d->y) /
                                      sqrt(variance_of(d));
    }
    const smc_linear_fit found = smc_least_squares(matrix, all.count, unknowns);
    if (found.is_singular) return false;
    for (datum *d = all.point; d < all.point + all.count; d++) {
        d->slope = 0;
        for (size_t k = degree; k > 0; k--)
            d->slope = d->slope * (d->x - centre) + (double)k * found.value[k];
    }
    const double freedom = (double)(all.count - unknowns);
    *fit = (smc_exponent){found.value[degree + 1],
                          sqrt(found.covariance[degree + 1][degree + 1]),
                          .points = all.count,
                          found.chi_squared,
                          freedom,
                          smc_p_value(found.chi_squared, freedom)};
    return true;
}

/* How x drifts with ln L. A constant psi would pass that drift on to z. */
static double drift_of_x(data all, double *matrix) {
    double *row = matrix;
    for (const datum *d = all.point; d < all.point + all.count; d++, row += 3)
        row[0] = 1, row[1] = log(d->size), row[2] = d->x;
    return smc_least_squares(matrix, all.count, 2).value[1];
}

/* Where all x count as equal, a slope of psi would only follow the noise. */
static size_t highest_degree(data all) {
    double low = INFINITY;
    double high = -INFINITY;
    for (const datum *d = all.point; d < all.point + all.count; d++) {
        low = fmin(low, d->x);
        high = fmax(high, d->x);
    }
    return high - low > SMC_SAME_X ? HIGHEST_DEGREE : 0;
}

/* Each further power of x must lower chi^2 by 4. The first fit of a degree only finds the slopes,
 * which carry the errors of xi into the second. */
static smc_status fit_best(data all, double *matrix, smc_exponent *best, smc_error *error) {
    double least = INFINITY;
    smc_exponent sloped = {.error = INFINITY};
    const size_t highest = highest_degree(all);
    for (size_t degree = 0; degree <= highest && degree + 2 < all.count; degree++) {
        smc_exponent for_slopes;
        smc_exponent fit;
        if (!fit_degree(all, degree, matrix, &for_slopes) || !fit_degree(all, degree, matrix, &fit))
            break;
        if (degree == 1) sloped = fit;
        if (fit.chi_squared + 4 * (double)degree >= least) continue;
        least = fit.chi_squared + 4 * (double)degree;
        *best = fit;
    }
    if (isinf(least))
        return SMC_REFUSE(error,
                          "a fit needs three points, of at least two sizes, that overlap in xi/L");
    const double freedom = best->degrees_of_freedom;
    const double scatter = sqrt(fmax(1, best->chi_squared / freedom));
    best->error *= scatter;
    /* A constant psi may hide a slope, up to SMC_UNKNOWN_SLOPE or what the linear psi allows. */
    if (freedom + 2 == (double)all.count)
        best->error = fmin(hypot(best->error, SMC_UNKNOWN_SLOPE * drift_of_x(all, matrix)),
                           hypot(scatter * sloped.error, sloped.z - best->z));
    return SMC_OK;
}

smc_status smc_exponent_of_all(const smc_scaling_point *points, size_t count,
                               smc_exponent *exponent, smc_error *error) {
    const data all = usable(points, count);
    double *matrix = calloc(count + 1, MOST_COLUMNS * sizeof *matrix);
    const smc_status status = all.point && matrix
                                  ? fit_best(overlapping(all), matrix, exponent, error)
                                  : SMC_NO_MEMORY(error);
    free(matrix);
    free(all.point);
    return status;
}
