#include "studies/critical/crossing.h"

/* These thresholds are in standard errors. */
static const double DIFFERENT = 3.5, TOUCHING = 1, MOVED = 4;

typedef struct {
    smc_curve small, large;
    double sign;
} pair;

static smc_value value_at(smc_curve curve, double beta) {
    const smc_blocked number = smc_curve_at(curve, beta);
    return smc_blocked_error(curve.lattice, &number);
}

/* By how many standard errors the larger lattice is more ordered. */
static double order_difference(const pair *p, double beta) {
    const smc_value small = value_at(p->small, beta);
    const smc_value large = value_at(p->large, beta);
    return p->sign * (large.mean - small.mean) / hypot(small.error, large.error);
}

static void estimate(const pair *p, double beta, smc_crossing *crossing) {
    const smc_value small = value_at(p->small, beta);
    const smc_value large = value_at(p->large, beta);
    const double small_slope = smc_curve_slope(p->small, beta);
    const double large_slope = smc_curve_slope(p->large, beta);
    const double angle = fabs(large_slope - small_slope);
    crossing->beta = (smc_value){beta, hypot(small.error, large.error) / angle};
    crossing->value = (smc_value){
        small.mean, hypot(large_slope * small.error, small_slope * large.error) / angle};
}

static smc_crossing_kind bisect(const pair *p, double low, double high, smc_crossing *crossing) {
    for (int i = 0; i < 30; i++) {
        crossing->beta.mean = (low + high) / 2;
        const double difference = order_difference(p, crossing->beta.mean);
        if (isnan(difference)) return SMC_CROSSES_IN_GAP;
        *(difference < 0 ? &low : &high) = crossing->beta.mean;
    }
    estimate(p, low, crossing);
    return SMC_CROSSES;
}

/* Far from a transition the curves merge, and cross by chance. So a crossing needs a clear
 * difference on either side. */
smc_crossing_kind smc_find_crossing(const smc_multihistogram *small,
                                    const smc_multihistogram *large, const smc_ratio *ratio,
                                    smc_crossing *crossing) {
    const pair p = {smc_ratio_curve(small, ratio), smc_ratio_curve(large, ratio), ratio->sign};
    *crossing =
        (smc_crossing){ratio->name, small->info.side, large->info.side, {NAN, NAN}, {NAN, NAN}};
    smc_crossing_kind kind = SMC_NO_COMMON_BETA;
    double behind = NAN;
    double touch = NAN;
    double beta = 0;
    for (size_t i = 0; !isnan(beta = smc_beta_grid(large, i)); i++) {
        const double difference = order_difference(&p, beta);
        if (difference > DIFFERENT && kind == SMC_DISORDERED)
            return bisect(&p, behind, beta, crossing);
        if (kind == SMC_DISORDERED ? difference > -TOUCHING && isnan(touch)
                                   : kind != SMC_ORDERED && difference < TOUCHING)
            touch = beta;
        if (difference > DIFFERENT) kind = SMC_ORDERED;
        if (difference < -DIFFERENT) kind = SMC_DISORDERED, behind = beta, touch = NAN;
        if (!isnan(difference) && kind == SMC_NO_COMMON_BETA) kind = SMC_EQUAL;
    }
    crossing->beta.mean = touch;
    return kind;
}

/* d beta / d ln L between two crossings. */
static smc_value drift_rate(const smc_crossing *from, const smc_crossing *to) {
    const double growth =
        log(to->small_side * to->large_side / (from->small_side * from->large_side)) / 2;
    return (smc_value){(to->beta.mean - from->beta.mean) / growth,
                       hypot(to->beta.error, from->beta.error) / growth};
}

bool smc_crossings_drift(const smc_crossing *crossing, size_t count) {
    if (count < 3) return false;
    const smc_value early = drift_rate(&crossing[count - 3], &crossing[count - 2]);
    const smc_value late = drift_rate(&crossing[count - 2], &crossing[count - 1]);
    return fabs(early.mean) > MOVED * early.error && fabs(late.mean) > MOVED * late.error &&
           late.mean / early.mean > 0.8;
}
