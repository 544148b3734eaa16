/* The bond rules of engine/bonds/rule.h, roughly, for a vector of sites.
 *
 * A filter knows the leading 16 bits of each uniform number, and so the number to within
 * 2^-17. Where that and its own error leave the graph undecided, it says so. */
#ifndef SMC_BONDS_FILTERS_H
#define SMC_BONDS_FILTERS_H

#include "engine/bonds/rule.h"
#include "support/simd/vector_math.h"

typedef struct {
    vmask near, far, next;
    /* From the uniform number to the nearest threshold: a lane is undecided below the rule's
     * tolerance. */
    vfloat clearance;
} filtered_bonds;

SMC_INLINE vfloat rough_uniform(const uint16_t *leading) {
    return v_rough_fma(v_float(v_load_halves(leading)), v_all(0x1p-16F), v_all(0x1p-17F));
}

/* `bounded` promises that the exponents are within the limit, as they are unless beta is huge. */
SMC_INLINE vfloat power_of_2(vfloat exponent, bool bounded) {
    return v_rough_exp2(
        bounded ? exponent
                : v_min(v_max(exponent, v_all(-ROUGH_EXP2_LIMIT)), v_all(ROUGH_EXP2_LIMIT)));
}

/* A link stays open with probability 2^exponent, or for certain. For the second of a pair, a
 * probability above 1 does as well. */
SMC_INLINE vfloat stays_open(vfloat exponent, bool first, bool bounded) {
    if (first || !bounded) exponent = v_min(exponent, v_all(0));
    return v_rough_exp2(bounded ? exponent : v_max(exponent, v_all(-ROUGH_EXP2_LIMIT)));
}

/* The two links stay open with the probabilities `cut` and `far_open`. */
SMC_INLINE filtered_bonds filter_pair(vfloat cut, vfloat far_open, int links,
                                      const uint16_t *leading) {
    const vfloat uniform = rough_uniform(leading);
    const vfloat to_cut = cut - uniform;
    filtered_bonds out = {v_signs_differ(to_cut, v_all(0)), v_mask(0), v_mask(0), v_abs(to_cut)};
    if (links == 1) return out;

    const vfloat shortfall = v_select(out.near, v_rough_fma(1 - cut, far_open, to_cut),
                                      v_rough_fma(cut, far_open, -uniform));
    out.far = v_signs_differ(shortfall, v_all(0));
    out.clearance = v_rough_nearer(out.clearance, shortfall);
    return out;
}

/* The weights of a cell's states, relative to that with three equal signs. */
typedef struct {
    vfloat empty; /* of the empty graph, and of the state whose middle sign differs */
    vfloat first_differs, last_differs;
} cell_weights;

/* The weights' logarithms to base 2. */
SMC_INLINE cell_weights cell_exponents(const float exponent[SMC_REACH], const vfloat a[3]) {
    const vfloat centre = v_rough_fma(a[1], a[1], v_all(1e-15F));
    const vfloat left = a[0] * a[0];
    const vfloat right = a[2] * a[2];
    const vfloat share_01 = exponent[0] * v_abs(a[0]) * left / (left + centre);
    const vfloat share_12 = exponent[0] * v_abs(a[2]) * right / (right + centre);
    const vfloat middle = v_abs(a[1]);
    const vfloat k02 = exponent[1] * v_abs(a[0]) * v_abs(a[2]);
    return (cell_weights){middle * (share_01 + share_12), v_rough_fma(middle, share_01, k02),
                          v_rough_fma(middle, share_12, k02)};
}

SMC_INLINE cell_weights weigh_cell(cell_weights exponents, bool bounded) {
    return (cell_weights){power_of_2(exponents.empty, bounded),
                          power_of_2(exponents.first_differs, bounded),
                          power_of_2(exponents.last_differs, bounded)};
}

/* A state of weight x allows the empty graph, of weight e, and two single bonds, which it shares
 * with states of weights y and z. By the table in docs/cells.md their intervals in [0, x) end at
 * e, at min(y, (x + y - z + e)/2) and at y + z - e, and the rest joins all three sites. An interval
 * that would end before it begins, or begin beyond x, is simply never picked. */
SMC_INLINE filtered_bonds filter_cell(cell_weights w, float tolerance, bool bounded,
                                      const vfloat a[3], const uint16_t *leading) {
    const vmask breaks_01 = v_signs_differ(a[0], a[1]);
    const vmask breaks_12 = v_signs_differ(a[1], a[2]);
    const vmask breaks = breaks_01 | breaks_12;
    const vfloat x = v_select(breaks_01, v_select(breaks_12, w.empty, w.first_differs),
                              v_select(breaks_12, w.last_differs, v_all(1)));
    const vfloat y = v_select(breaks, v_all(1), w.last_differs);
    const vfloat z_excess = v_select(breaks_01, w.last_differs, w.first_differs) - w.empty;

    /* What remains of each interval is negative if the pick lies beyond it. */
    const vfloat uniform = rough_uniform(leading);
    const vfloat to_y = v_rough_fma(-uniform, x, y);
    const vfloat rest_of_empty = v_rough_fma(-uniform, x, w.empty);
    const vfloat rest_of_first = v_min(to_y, v_rough_fma(0.5F - uniform, x, 0.5F * (y - z_excess)));
    const vfloat rest_of_second = to_y + z_excess;

    /* Errors grow with the weights. Where a power was too large to compute, nothing is left. */
    const vfloat size = w.first_differs + w.last_differs;
    const vfloat distance =
        v_rough_nearer(v_rough_nearer(v_abs(rest_of_empty), rest_of_first), rest_of_second);
    const vfloat left = v_rough_fma(size, v_all(-tolerance), distance);
    const vfloat clearance = bounded ? left : v_where(v_less(size, v_all(0x1p24F)), left);

    const vmask any = v_signs_differ(rest_of_empty, v_all(0));
    const vmask later = any & v_signs_differ(rest_of_first, v_all(0));
    const vmask joins_all = v_signs_differ(rest_of_second, v_all(0));
    const vmask first = any ^ later;
    const vmask near = (first & breaks_01) ^ first ^ joins_all;
    const vmask far = (later ^ joins_all) & breaks;
    return (filtered_bonds){near, far, any ^ near ^ far ^ joins_all, clearance};
}

#endif
