/* The bond rules of bonds/rule.h, roughly, for a vector of sites.
 *
 * A filter knows the leading 16 bits of each uniform number, and so the number to within
 * 2^-16. Where that and its own error leave the graph in doubt, it says so. */
#ifndef SMC_KERNELS_BOND_FILTERS_H
#define SMC_KERNELS_BOND_FILTERS_H

#include "kernels/spins.h"
#include "kernels/vector_math.h"

#define LEADING_UNITS 65536.0F

typedef struct {
    vmask near, far, next;
} verdict;

/* `bounded` promises that the exponents are within the limit, as they are unless beta is huge. */
SMC_INLINE vfloat power_of_2(vfloat exponent, bool bounded) {
    return v_rough_exp2(
        bounded ? exponent
                : v_min(v_max(exponent, v_all(-ROUGH_EXP2_LIMIT)), v_all(ROUGH_EXP2_LIMIT)));
}

/* A link stays open with probability 2^exponent, or for certain. */
SMC_INLINE vfloat stays_open(vfloat exponent, bool bounded) {
    exponent = v_min(exponent, v_all(0));
    return v_rough_exp2(bounded ? exponent : v_max(exponent, v_all(-ROUGH_EXP2_LIMIT)));
}

/* Filters lower `clearance` to the distance between the uniform number and the nearest threshold,
 * in units of 2^-16. A lane is in doubt unless that stays above the rule's tolerance. */
SMC_INLINE verdict filter_pair(vfloat near_exponent, vfloat far_exponent, bool bounded, int reach,
                               const uint16_t *leading, vfloat *clearance) {
    const vfloat uniform = v_float(v_load_halves(leading));
    const vfloat cut = stays_open(near_exponent, bounded) * LEADING_UNITS;
    const vfloat past_cut = uniform - cut;
    verdict out = {v_less(cut, uniform), v_mask(0), v_mask(0)};
    *clearance = v_rough_nearer(*clearance, past_cut);
    if (reach == 1) return out;

    const vfloat part = v_select(out.near, LEADING_UNITS - cut, cut);
    const vfloat shortfall = v_rough_fma(part, stays_open(far_exponent, bounded),
                                         -v_select(out.near, past_cut, uniform));
    out.far = v_signs_differ(shortfall, v_all(0));
    *clearance = v_rough_nearer(*clearance, shortfall);
    return out;
}

SMC_INLINE verdict filter_links(const float exponent[SMC_REACH], bool bounded, int reach,
                                const vfloat a[3], const uint16_t *leading, vfloat *clearance) {
    return filter_pair(exponent[0] * a[0] * a[1], exponent[1] * a[0] * a[2], bounded, reach,
                       leading, clearance);
}

SMC_INLINE vfloat potts_exponent(float exponent, vfloat colour, vfloat partner, vfloat other) {
    const vfloat paired = v_where(v_equal(partner, other), v_all(-exponent));
    return v_select(v_equal(colour, other), v_all(exponent), paired);
}

SMC_INLINE verdict filter_potts(const smc_rule *rule, const vfloat colour[3],
                                const uint16_t *leading, vfloat *clearance) {
    const vfloat partner = partner_colour(rule, colour[0]);
    return filter_pair(potts_exponent(rule->exponent[0], colour[0], partner, colour[1]),
                       potts_exponent(rule->exponent[1], colour[0], partner, colour[2]), false,
                       rule->reach, leading, clearance);
}

/* The weight of a one-bond graph shared by states of excess weights x and y; `half` is half the
 * sum over all three states and z the third state's. */
SMC_INLINE vfloat single_bond(vfloat half, vfloat x, vfloat y, vfloat z) {
    return v_max(v_min(half - z, v_min(x, y)), v_all(0));
}

/* Weights are relative to the state with three equal signs. */
SMC_INLINE verdict filter_cell(const float exponent[SMC_REACH], bool bounded, const vfloat a[3],
                               const uint16_t *leading, vfloat *clearance) {
    const vfloat centre = v_rough_fma(a[1], a[1], v_all(1e-15F));
    const vfloat left = a[0] * a[0];
    const vfloat right = a[2] * a[2];
    const vfloat short_link = exponent[0] * v_abs(a[1]);
    const vfloat k01 = short_link * (v_abs(a[0]) * left) / (left + centre);
    const vfloat k12 = short_link * (v_abs(a[2]) * right) / (right + centre);
    const vfloat k02 = exponent[1] * v_abs(a[0]) * v_abs(a[2]);
    const vfloat empty = power_of_2(k01 + k12, bounded);
    const vfloat first_differs = power_of_2(k01 + k02, bounded);
    const vfloat last_differs = power_of_2(k12 + k02, bounded);

    const vfloat excess_a = 1 - empty;
    const vfloat excess_b = first_differs - empty;
    const vfloat excess_c = last_differs - empty;
    const vfloat half = 0.5F * (excess_a + excess_b + excess_c);
    const vmask breaks_01 = v_signs_differ(a[0], a[1]);
    const vmask breaks_12 = v_signs_differ(a[1], a[2]);

    /* What is left of the uniform number after each graph; the rest joins all three sites. */
    const vfloat total = v_select(breaks_01, v_select(breaks_12, empty, first_differs),
                                  v_select(breaks_12, last_differs, v_all(1)));
    const vfloat uniform = v_rough_fma(v_float(v_load_halves(leading)), v_all(1 / LEADING_UNITS),
                                       v_all(0.5F / LEADING_UNITS));
    const vfloat past_empty = v_rough_fma(uniform, total, -empty);
    const vfloat past_01 = v_select(breaks_01, past_empty,
                                    past_empty - single_bond(half, excess_a, excess_c, excess_b));
    const vfloat past_12 =
        v_select(breaks_12, past_01, past_01 - single_bond(half, excess_a, excess_b, excess_c));
    const vfloat past_02 = v_select(
        breaks_01 ^ breaks_12, past_12 - single_bond(half, excess_b, excess_c, excess_a), past_12);

    /* Errors grow with the weights. Where a power was too large to compute, nothing is left. */
    const vfloat size = 1 + first_differs + last_differs;
    const vfloat distance = v_rough_nearer(
        v_rough_nearer(v_rough_nearer(v_abs(past_empty), past_01), past_12), past_02);
    *clearance = v_min(*clearance, v_where(v_less(size, v_all(0x1p24F)),
                                           distance * v_rough_inverse(size * (1 / LEADING_UNITS))));

    const vmask joins_all = v_less(v_all(0), past_02);
    const vmask after_01 = v_less(v_all(0), past_01);
    const vmask after_12 = v_less(v_all(0), past_12);
    return (verdict){.near = v_less(v_all(0), past_empty) ^ after_01 ^ joins_all,
                     .far = after_12 ^ joins_all,
                     .next = after_01 ^ after_12 ^ joins_all};
}

#endif
