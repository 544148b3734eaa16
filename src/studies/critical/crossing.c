#include "studies/critical/crossing.h"

/* In standard errors. */
static const double DIFFERENT = 3.5, TOUCHING = 1, MOVED = 4;

typedef struct {
    smc_curve small, large;
    double sign;
} pair;

static smc_value value_at(smc_curve curve, double beta) {
    const smc_noisy number = smc_curve_at(curve, beta);
    return smc_pool_with_error(curve.pool, &number);
}

/* By how many standard errors the larger lattice is more ordered. */
static double lead(const pair *p, double beta) {
    const smc_value small = value_at(p->small, beta);
    const smc_value large = value_at(p->large, beta);
    return p->sign * (large.mean - small.mean) / hypot(small.error, large.error);
}

static void estimate(const pair *p, double beta, smc_crossing *crossing) {
    const smc_value small = value_at(p->small, beta);
    const smc_value large = value_at(p->large, beta);
    const double gentle = smc_curve_slope(p->small, beta);
    const double steep = smc_curve_slope(p->large, beta);
    const double angle = fabs(steep - gentle);
    crossing->beta = (smc_value){beta, hypot(small.error, large.error) / angle};
    crossing->value =
        (smc_value){small.mean, hypot(steep * small.error, gentle * large.error) / angle};
}

static smc_meeting bisect(const pair *p, double low, double high, smc_crossing *crossing) {
    for (int i = 0; i < 30; i++) {
        crossing->beta.mean = (low + high) / 2;
        const double ahead = lead(p, crossing->beta.mean);
        if (isnan(ahead)) return SMC_CROSSES_UNSEEN;
        *(ahead < 0 ? &low : &high) = crossing->beta.mean;
    }
    estimate(p, low, crossing);
    return SMC_CROSSES;
}

/* Far from a transition the curves merge, and cross by chance. So a crossing needs a clear
 * difference on either side. */
smc_meeting smc_find_crossing(const smc_pool *small, const smc_pool *large, const smc_ratio *ratio,
                              smc_crossing *crossing) {
    const pair p = {smc_ratio_curve(small, ratio), smc_ratio_curve(large, ratio), ratio->sign};
    *crossing =
        (smc_crossing){ratio->name, small->info.side, large->info.side, {NAN, NAN}, {NAN, NAN}};
    smc_meeting meeting = SMC_NOTHING_SHARED;
    double behind = NAN;
    double touch = NAN;
    double beta = 0;
    for (size_t i = 0; !isnan(beta = smc_pool_grid(large, i)); i++) {
        const double ahead = lead(&p, beta);
        if (ahead > DIFFERENT && meeting == SMC_DISORDERED)
            return bisect(&p, behind, beta, crossing);
        if (meeting == SMC_DISORDERED ? ahead > -TOUCHING && isnan(touch)
                                      : meeting != SMC_ORDERED && ahead < TOUCHING)
            touch = beta;
        if (ahead > DIFFERENT) meeting = SMC_ORDERED;
        if (ahead < -DIFFERENT) meeting = SMC_DISORDERED, behind = beta, touch = NAN;
        if (!isnan(ahead) && meeting == SMC_NOTHING_SHARED) meeting = SMC_ALIKE;
    }
    crossing->beta.mean = touch;
    return meeting;
}

/* d beta / d ln L between two crossings. */
static smc_value speed(const smc_crossing *from, const smc_crossing *to) {
    const double growth =
        log(to->small_side * to->large_side / (from->small_side * from->large_side)) / 2;
    return (smc_value){(to->beta.mean - from->beta.mean) / growth,
                       hypot(to->beta.error, from->beta.error) / growth};
}

bool smc_crossings_drift(const smc_crossing *crossing, size_t count) {
    if (count < 3) return false;
    const smc_value early = speed(&crossing[count - 3], &crossing[count - 2]);
    const smc_value late = speed(&crossing[count - 2], &crossing[count - 1]);
    return fabs(early.mean) > MOVED * early.error && fabs(late.mean) > MOVED * late.error &&
           late.mean / early.mean > 0.8;
}
