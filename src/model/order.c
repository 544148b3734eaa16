#include "model/order.h"

#include "model/geometry.h"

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

static bool try_wavevector(search *s, const smc_fraction *k) {
    double sum = 0;
    for (const smc_link *link = s->link; link < s->link + s->links; link++) {
        double turns = 0;
        for (int mu = 0; mu < s->dim; mu++)
            turns += link->offset[mu] * ((double)k[mu].numerator / k[mu].denominator);
        sum += link->coupling * cos(2 * M_PI * turns);
    }
    if (!(sum > s->best + s->tie)) return false;
    s->best = sum;
    memcpy(s->found, k, SMC_MAX_DIM * sizeof *k);
    return true;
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
    for (uint32_t point = 0; point < pow(GRID, model->dim); point++) {
        smc_fraction k[SMC_MAX_DIM] = {{0}};
        for (uint32_t mu = 0, rest = point; mu < (uint32_t)model->dim; mu++, rest /= GRID) {
            const uint64_t steps = model->boundary[mu] == SMC_OPEN
                                       ? (uint64_t)GRID * GRID
                                       : smc_model_period(model, (int)mu);
            k[mu] = (smc_fraction){(uint32_t)((rest % GRID * steps + GRID / 2) / GRID % steps),
                                   (uint32_t)steps};
        }
        (void)try_wavevector(&s, k);
    }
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
