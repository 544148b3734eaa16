/* Exact draws of the angle to the local field, from sin^(N-2)(theta) exp(kappa cos theta). */
#ifndef SMC_ON_SPINS_ANGLE_H
#define SMC_ON_SPINS_ANGLE_H

#include "engine/local/draws.h"

/* Draws from this number on are the angle's; the directions take those below. */
enum { FIRST_ANGLE_DRAW = 1 << 16 };

/* N = 3, by inversion: 1 - cos theta = -ln(1 - u (1 - exp(-2 kappa))) / kappa. */
SMC_INLINE void draw_angles_o3(const smc_sampler *sampler, const smc_sites *sites,
                               const float *kappa, float *versine) {
    site_words bits;
    draw(sampler, sites, FIRST_ANGLE_DRAW, &bits);
    /* Short loops, since the CPU can overlap the long chains of several vectors only then. */
    for (size_t i = 0; i < sites->count; i += LANES)
        v_store(versine + i, v_uniform(words_at(&bits, i)) * v_expm1(-2 * v_load(kappa + i)));
    for (size_t i = 0; i < sites->count; i += LANES)
        v_store(versine + i,
                v_min(v_log1p(v_load(versine + i)) * (-1 / v_load(kappa + i)), v_all(2)));
}

/* (1 + t)/2 for t one component of a uniform point on the sphere (Ulrich 1984). */
SMC_INLINE vfloat symmetric_beta(vuint radial, vuint angular, int n) {
    vfloat x;
    vfloat y;
    v_circle(angular, &x, &y);
    if (n == 2) return x * x; /* (1 + cos 2a)/2 */
    const vfloat radius = v_sqrt(-v_expm1(v_log(v_uniform(radial)) * (2.0F / (float)(n - 2))));
    return 0.5F + 0.5F * radius * x;
}

/* One attempt of Wood's (1994) rejection method, which accepts at least 65% for any kappa. It is
 * rearranged so that nothing large cancels. Returns the lanes that accept. */
SMC_INLINE uint32_t try_angle(vfloat kappa, const site_words bits[3], size_t i, int n,
                              vfloat *versine) {
    const float freedom = (float)(n - 1);
    const vfloat b = freedom / (2 * kappa + v_sqrt(4 * kappa * kappa + freedom * freedom));
    const vfloat z = symmetric_beta(words_at(&bits[2], i), words_at(&bits[1], i), n);
    const vfloat inverse = 1 / ((1 - z) + b * z);
    const vfloat ratio = 0.5F * (1 + b) * inverse;
    *versine = v_min(2 * b * z * inverse, v_all(2));
    return v_bits(
        v_less(v_log(v_uniform(words_at(&bits[0], i))), freedom * ((1 - ratio) + v_log(ratio))));
}

/* Each site keeps its first accepted attempt, so the number of lanes plays no part. */
SMC_INLINE void draw_angles_by_rejection(const smc_sampler *sampler, const smc_sites *sites,
                                         const float *kappa, float *versine, int n) {
    uint64_t waiting = all_sites(sites);
    memset(versine, 0, SMC_MAX_SAMPLED_SITES * sizeof *versine);
    site_words bits[3] = {{{0}}};
    for (uint32_t number = FIRST_ANGLE_DRAW; waiting; number += 3) {
        for (uint32_t k = 0; k < (n == 2 ? 2U : 3U); k++)
            draw(sampler, sites, number + k, &bits[k]);
        for (size_t i = 0; i < sites->count; i += LANES) {
            uint32_t lanes = (uint32_t)(waiting >> i) & ALL_LANES;
            if (!lanes) continue;
            vfloat proposed;
            lanes &= try_angle(v_load(kappa + i), bits, i, n, &proposed);
            v_store(versine + i, v_select(v_mask(lanes), proposed, v_load(versine + i)));
            waiting ^= (uint64_t)lanes << i;
        }
    }
}

/* Gives 1 - cos theta, which keeps its precision in a strong field. */
SMC_INLINE void draw_angles(const smc_sampler *sampler, const smc_sites *sites, const float *kappa,
                            float *versine, int n) {
    if (n == 3)
        draw_angles_o3(sampler, sites, kappa, versine);
    else
        draw_angles_by_rejection(sampler, sites, kappa, versine, n);
}

#endif
