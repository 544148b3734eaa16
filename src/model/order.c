#include "model/order.h"

#include "model/geometry.h"

#include <complex.h>
#include <math.h>
#include <string.h>

/* J has no finer structure than a quarter of the zone, and this grid holds halves and thirds. */
enum { GRID = 12 };

typedef struct {
    int dim, links;
    smc_link link[SMC_MAX_LINKS];
    double best, tie;
    smc_fraction *found;
} search;

static bool keep_if_best(search *s, const smc_fraction *k, double sum) {
    if (!(sum > s->best + s->tie)) return false;
    s->best = sum;
    memcpy(s->found, k, SMC_MAX_DIM * sizeof *k);
    return true;
}

static double angle_of(smc_fraction k) {
    return 2 * M_PI * ((double)k.numerator / k.denominator);
}

static bool try_wavevector(search *s, const smc_fraction *k) {
    double sum = 0;
    for (const smc_link *link = s->link; link < s->link + s->links; link++) {
        double angle = 0;
        for (int mu = 0; mu < s->dim; mu++) angle += link->offset[mu] * angle_of(k[mu]);
        sum += link->coupling * cos(angle);
    }
    return keep_if_best(s, k, sum);
}

/* A point of the grid along one axis, and its wave at each step from -SMC_REACH on. */
typedef struct {
    smc_fraction k;
    double complex wave[2 * SMC_REACH + 1];
} grid_point;

static grid_point grid_point_at(const smc_model *model, int mu, uint64_t index) {
    const uint64_t steps =
        model->boundary[mu] == SMC_OPEN ? (uint64_t)GRID * GRID : smc_model_period(model, mu);
    grid_point point = {
        .k = {(uint32_t)((index * steps + GRID / 2) / GRID % steps), (uint32_t)steps}};
    double complex *wave = point.wave + SMC_REACH;
    const double complex one_step = cexp(I * angle_of(point.k));
    wave[0] = 1;
    for (int step = 1; step <= SMC_REACH; step++) {
        wave[step] = wave[step - 1] * one_step;
        wave[-step] = conj(wave[step]);
    }
    return point;
}

/* Along each line of the grid, the links with one step along x add up to one amplitude. */
static void try_grid(search *s, const smc_model *model) {
    grid_point grid[SMC_MAX_DIM][GRID];
    for (int mu = 0; mu < s->dim; mu++)
        for (uint64_t i = 0; i < GRID; i++) grid[mu][i] = grid_point_at(model, mu, i);
    for (int line = 0, lines = (int)pow(GRID, s->dim - 1); line < lines; line++) {
        smc_fraction k[SMC_MAX_DIM] = {{0}};
        double complex amplitude[2 * SMC_REACH + 1] = {0};
        for (const smc_link *link = s->link; link < s->link + s->links; link++) {
            double complex term = link->coupling;
            for (int mu = 1, rest = line; mu < s->dim; mu++, rest /= GRID) {
                k[mu] = grid[mu][rest % GRID].k;
                term *= grid[mu][rest % GRID].wave[SMC_REACH + link->offset[mu]];
            }
            amplitude[SMC_REACH + link->offset[0]] += term;
        }
        for (const grid_point *x = grid[0]; x < grid[0] + GRID; x++) {
            double sum = 0;
            for (size_t i = 0; i < SMC_COUNT(amplitude); i++)
                sum += creal(amplitude[i]) * creal(x->wave[i]) -
                       cimag(amplitude[i]) * cimag(x->wave[i]);
            k[0] = x->k;
            (void)keep_if_best(s, k, sum);
        }
    }
}

/* By `by` steps of the box along one axis, either way. */
static bool climb(search *s, int mu, uint32_t by) {
    smc_fraction k[SMC_MAX_DIM];
    memcpy(k, s->found, sizeof k);
    const uint64_t from = k[mu].numerator;
    by %= k[mu].denominator;
    k[mu].numerator = (uint32_t)((from + by) % k[mu].denominator);
    if (try_wavevector(s, k)) return true;
    k[mu].numerator = (uint32_t)((from + k[mu].denominator - by) % k[mu].denominator);
    return try_wavevector(s, k);
}

void smc_favoured_wavevector(const smc_model *model, smc_fraction wavevector[SMC_MAX_DIM]) {
    search s = {model->dim, .best = -INFINITY, .tie = 1e-12 * smc_model_scale(model),
                .found = wavevector};
    s.links = smc_model_links(model, s.link);
    try_grid(&s, model);
    for (uint32_t by = smc_model_longest_side(model) / GRID + 1; by > 0;) {
        bool higher = false;
        for (int mu = 0; mu < model->dim; mu++) higher |= climb(&s, mu, by);
        if (!higher) by /= 2;
    }
}

smc_wavevectors smc_favoured_wavevectors(const smc_model *model) {
    smc_wavevectors best = {.count = 1};
    smc_favoured_wavevector(model, best.k[0]);
    return smc_equivalent_wavevectors(model, &best, SMC_IN_BULK);
}

bool smc_order_needs_wavevector(const smc_model *model) {
    const smc_frustration frustration = smc_model_frustration(model);
    if (smc_model_has_wavevector(model) || !(frustration.by_links || frustration.staggered))
        return false;
    smc_fraction k[SMC_MAX_DIM];
    smc_favoured_wavevector(model, k);
    return !smc_wavevector_is_zero(k);
}
