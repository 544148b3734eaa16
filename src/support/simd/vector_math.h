/* Elementary functions of vectors, good to a few units in the last place of a float. */
#ifndef SMC_SIMD_VECTOR_MATH_H
#define SMC_SIMD_VECTOR_MATH_H

#include "support/simd/simd.h"

/* ln 2 in two parts, the first so short that its product with an exponent is exact. */
#define LN2_HIGH 0.693359375F
#define LN2_LOW (-2.12194440e-4F)

#define ROUGH_EXP2_LIMIT 100.0F

/* 2^(scale x) to a relative 4e-6, for |scale x| <= 1/2: a minimax quartic. In a loop the scale is
 * free, as it goes into the coefficients. */
SMC_INLINE vfloat v_rough_small_exp2(vfloat x, float scale) {
    const float square = scale * scale;
    const float quartic[] = {0.999999261F, 0.693121818F * scale, 0.240247451F * square,
                             0.0559178375F * square * scale, 0.00957008015F * square * square};
    vfloat p = v_all(quartic[4]);
    for (int k = 3; k >= 0; k--) p = v_rough_fma(p, x, v_all(quartic[k]));
    return p;
}

/* 2^x as closely, for |x| <= ROUGH_EXP2_LIMIT. */
SMC_INLINE vfloat v_rough_exp2(vfloat x) {
#if defined(SMC_ISA_AVX512)
    static const float quartic[] = {1.0000026F, 0.69300383F, 0.24144276F, 0.052011464F,
                                    0.013534167F};
    const vfloat f = _mm512_reduce_ps(x, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
    vfloat p = v_all(quartic[4]);
    for (int k = 3; k >= 0; k--) p = v_rough_fma(p, f, v_all(quartic[k]));
    return _mm512_scalef_ps(p, x);
#else
    const vfloat shifted = x + 0x1.8p23F; /* holds the nearest integer in its low bits */
    return (vfloat)((vuint)v_rough_small_exp2(x - (shifted - 0x1.8p23F), 1) +
                    ((vuint)shifted << 23));
#endif
}

/* Splits e^x, x <= 0, as *power * (1 + result), by Taylor's series on |r| <= ln(2)/2. */
SMC_INLINE vfloat split_exp(vfloat x, vfloat *power) {
    x = v_max(x, v_all(-60));
    const vint exponent = v_round(x * 1.44269504F);
    const vfloat n = v_float(exponent);
    const vfloat r = (x - n * LN2_HIGH) - n * LN2_LOW;
    const vfloat r2 = r * r;
    const vfloat high = (1.0F / 24 + r * (1.0F / 120)) + r2 * (1.0F / 720 + r * (1.0F / 5040));
    *power = (vfloat)((vuint)(exponent + 127) << 23);
    return r + r2 * ((0.5F + r * (1.0F / 6)) + r2 * high);
}

/* For x <= 0; never below e^-60. */
SMC_INLINE vfloat v_exp(vfloat x) {
    vfloat power;
    const vfloat excess = split_exp(x, &power);
    return power * excess + power;
}

/* e^x - 1, for x <= 0. */
SMC_INLINE vfloat v_expm1(vfloat x) {
    vfloat power;
    const vfloat excess = split_exp(x, &power);
    return power * excess + (power - 1);
}

/* ln(x + lost), for x > 0 and `lost` a rounding error of x. With x = 2^n m and m within a factor
 * sqrt 2 of 1, ln m = 2 artanh s for s = (m - 1)/(m + 1). */
SMC_INLINE vfloat log_corrected(vfloat x, vfloat lost) {
    const vint exponent = (vint)((vuint)x - 0x3f3504f3) >> 23;
    const vuint shift = (vuint)exponent << 23;
    const vfloat m = (vfloat)((vuint)x - shift);
    const vfloat s = ((m - 1) + lost * (vfloat)(0x3f800000 - shift)) / (m + 1);
    const vfloat s2 = s * s;
    const vfloat series = (2.0F / 3 + s2 * (2.0F / 5)) + (s2 * s2) * (2.0F / 7 + s2 * (2.0F / 9));
    const vfloat n = v_float(exponent);
    return n * LN2_HIGH + ((s + s) + (n * LN2_LOW + (s * s2) * series));
}

SMC_INLINE vfloat v_log(vfloat x) {
    return log_corrected(x, v_all(0));
}

/* ln(1 + x), for -1 < x <= 1. */
SMC_INLINE vfloat v_log1p(vfloat x) {
    const vfloat sum = 1 + x;
    return log_corrected(sum, x - (sum - 1));
}

/* Uniform on (0, 1): the midpoints of 2^23 equal intervals. */
SMC_INLINE vfloat v_uniform(vuint bits) {
    return v_float((vint)(bits >> 8 | 1)) * 0x1p-24F;
}

/* Uniform on (0, 1], resolving 2^-31 near 0: for accepting with a small probability. */
SMC_INLINE vfloat v_fine_uniform(vuint bits) {
    return (v_float((vint)(bits >> 1)) + 0.5F) * 0x1p-31F;
}

/* A uniform point on the unit circle: an angle within 45 degrees of the x axis, then two spare
 * bits to swap the coordinates and to negate them. */
SMC_INLINE void v_circle(vuint bits, vfloat *x, vfloat *y) {
    const vfloat t = (v_uniform(bits) - 0.5F) * 1.57079633F;
    const vfloat t2 = t * t;
    const vfloat c = 1 + t2 * (-0.5F + t2 * (1.0F / 24 + t2 * (-1.0F / 720 + t2 * (1.0F / 40320))));
    const vfloat s =
        t + t * t2 * (-1.0F / 6 + t2 * (1.0F / 120 + t2 * (-1.0F / 5040 + t2 * (1.0F / 362880))));
    const vmask swap = v_signs_differ((vfloat)(bits << 30), v_all(0));
    *x = (vfloat)((vuint)v_select(swap, s, c) ^ bits << 31);
    *y = (vfloat)((vuint)v_select(swap, c, s) ^ bits << 31);
}

/* The factor that takes a vector of squared length near 1 back to the sphere: one Newton step. */
SMC_INLINE vfloat v_renormaliser(vfloat square) {
    return 1.5F - 0.5F * square;
}

#endif
