/* The bond rules of bonds/rule.h, roughly, for a vector of sites.
 *
 * A filter knows the leading 16 bits of each uniform number, and so the number to within half a
 * unit of 2^-16. Where that and its own error leave the graph in doubt, it says so. */
#ifndef SMC_KERNELS_BOND_FILTERS_H
#define SMC_KERNELS_BOND_FILTERS_H

#include "base/elementary.h"
#include "kernels/spins.h"
#include "kernels/vector_math.h"

#define LEADING_UNITS 65536.0F

/* One bit a lane. */
typedef struct {
    uint32_t near, far, next, doubtful;
} verdict;

typedef struct {
    float exponent[SMC_REACH]; /* -cost / ln 2 */
    float cell_margin;
} filter;

SMC_INLINE filter filter_for(const smc_rule *rule) {
    filter f;
    for (int k = 0; k < SMC_REACH; k++) f.exponent[k] = (float)(rule->cost[k] * (-1 / SMC_LN2));
    /* Half a unit, the error of five rough powers, and the rounding of their exponents, which
     * matters where a short link's cost nearly cancels the long link's. */
    f.cell_margin = 3e-5F + 1.5e-6F * f.exponent[1];
    return f;
}

SMC_INLINE vfloat load_uniform(const uint16_t *leading) {
    return v_float(v_load_halves(leading)) + 0.5F;
}

/* A link survives with probability 2^exponent. In units of 2^-16, the rough power errs by under
 * 0.35 and the uniform number by 0.5. */
SMC_INLINE uint32_t filter_link(vfloat exponent, const uint16_t *leading, uint32_t *doubtful) {
    const vfloat excess =
        v_rough_fma(v_rough_exp2(exponent), v_all(-LEADING_UNITS), load_uniform(leading));
    *doubtful |= v_bits(v_less(v_abs(excess), v_all(1)));
    return v_bits(v_less(v_all(0), excess));
}

SMC_INLINE verdict filter_links(const filter *f, int draws, const vfloat a[3],
                                const uint16_t *leading) {
    verdict out = {0};
    out.near = filter_link(f->exponent[0] * a[0] * a[1], leading, &out.doubtful);
    if (draws == 2)
        out.far = filter_link(f->exponent[1] * a[0] * a[2], leading + SMC_SEGMENT, &out.doubtful);
    return out;
}

SMC_INLINE vfloat potts_exponent(float exponent, vfloat colour, vfloat partner, vfloat other) {
    const vfloat paired = v_select(v_equal(partner, other), v_all(-exponent), v_all(1));
    return v_select(v_equal(colour, other), v_all(exponent), paired);
}

SMC_INLINE verdict filter_potts(const filter *f, const smc_rule *rule, const vfloat colour[3],
                                const uint16_t *leading) {
    const vfloat partner = partner_colour(rule, colour[0]);
    verdict out = {0};
    out.near = filter_link(potts_exponent(f->exponent[0], colour[0], partner, colour[1]), leading,
                           &out.doubtful);
    if (rule->draws == 2)
        out.far = filter_link(potts_exponent(f->exponent[1], colour[0], partner, colour[2]),
                              leading + SMC_SEGMENT, &out.doubtful);
    return out;
}

/* The weight of a one-bond graph shared by states of excess weights x and y; `half` is half the
 * sum over all three states and z the third state's. */
SMC_INLINE vfloat single_bond(vfloat half, vfloat x, vfloat y, vfloat z) {
    return v_max(v_min(half - z, v_min(x, y)), v_all(0));
}

/* Weights are relative to the state with three equal signs. */
SMC_INLINE verdict filter_cell(const filter *f, const vfloat a[3], const uint16_t *leading) {
    const vfloat centre = v_rough_fma(a[1], a[1], v_all(1e-30F));
    const vfloat left = a[0] * a[0];
    const vfloat right = a[2] * a[2];
    const vfloat short_link = f->exponent[0] * v_abs(a[1]);
    const vfloat k01 = short_link * v_abs(a[0]) * (left / (left + centre));
    const vfloat k12 = short_link * v_abs(a[2]) * (right / (right + centre));
    const vfloat k02 = f->exponent[1] * v_abs(a[0] * a[2]);
    const vfloat empty = v_rough_exp2(k01 + k12);
    const vfloat first_differs = v_rough_exp2(k01 + k02);
    const vfloat last_differs = v_rough_exp2(k12 + k02);

    const vfloat excess_a = 1 - empty;
    const vfloat excess_b = first_differs - empty;
    const vfloat excess_c = last_differs - empty;
    const vfloat half = 0.5F * (excess_a + excess_b + excess_c);
    const vmask breaks_01 = v_signs_differ(a[0], a[1]);
    const vmask breaks_12 = v_signs_differ(a[1], a[2]);

    /* The graphs end at `empty`, edge_01, edge_12 and edge_02; the rest joins all three sites. */
    const vfloat edge_01 =
        v_select(breaks_01, empty, empty + single_bond(half, excess_a, excess_c, excess_b));
    const vfloat edge_12 =
        v_select(breaks_12, edge_01, edge_01 + single_bond(half, excess_a, excess_b, excess_c));
    const vfloat edge_02 = v_select(
        breaks_01 ^ breaks_12, edge_12 + single_bond(half, excess_b, excess_c, excess_a), edge_12);
    const vfloat total =
        v_select(breaks_01, first_differs, v_select(breaks_12, last_differs, v_all(1)));
    const vfloat point = load_uniform(leading) * (1 / LEADING_UNITS) * total;

    /* The term in size^2 leaves every case in doubt where a power was too large to compute. */
    const vfloat size = 1 + first_differs + last_differs;
    const vfloat margin = size * v_rough_fma(size, v_all(0x1p-24F), v_all(f->cell_margin));
    const vfloat distance = v_min(v_min(v_abs(point - empty), v_abs(point - edge_01)),
                                  v_min(v_abs(point - edge_12), v_abs(point - edge_02)));
    const uint32_t can_bond = ~v_bits(breaks_01 & breaks_12) & ALL_LANES;
    const uint32_t past_empty = v_bits(v_less(empty, point));
    const uint32_t past_01 = v_bits(v_less(edge_01, point));
    const uint32_t past_12 = v_bits(v_less(edge_12, point));
    const uint32_t past_02 = v_bits(v_less(edge_02, point));
    return (verdict){.near = (past_empty ^ past_01 ^ past_02) & can_bond,
                     .far = (past_12 ^ past_02) & can_bond,
                     .next = (past_01 ^ past_12 ^ past_02) & can_bond,
                     .doubtful = ~v_bits(v_less(margin, distance)) & can_bond};
}

#endif
