/* The operations of simd.h for AVX-512 (F, DQ, BW, VL). */
#include <immintrin.h>

typedef __mmask16 vmask;

SMC_INLINE vmask v_less(vfloat a, vfloat b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}
SMC_INLINE vmask v_equal(vfloat a, vfloat b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ);
}
SMC_INLINE vmask v_signs_differ(vfloat a, vfloat b) {
    return _mm512_movepi32_mask((__m512i)((vint)a ^ (vint)b));
}
SMC_INLINE vfloat v_select(vmask mask, vfloat yes, vfloat no) {
    return _mm512_mask_blend_ps(mask, no, yes);
}
SMC_INLINE uint32_t v_bits(vmask mask) {
    return mask;
}
SMC_INLINE vmask v_mask(uint32_t bits) {
    return (vmask)bits;
}
SMC_INLINE vfloat v_min(vfloat a, vfloat b) {
    return _mm512_min_ps(a, b);
}
SMC_INLINE vfloat v_max(vfloat a, vfloat b) {
    return _mm512_max_ps(a, b);
}
SMC_INLINE vfloat v_sqrt(vfloat a) {
    return _mm512_sqrt_ps(a);
}
SMC_INLINE vint v_round(vfloat a) {
    return (vint)_mm512_cvtps_epi32(a);
}
SMC_INLINE vfloat v_rough_fma(vfloat a, vfloat b, vfloat c) {
    return _mm512_fmadd_ps(a, b, c);
}
SMC_INLINE vfloat v_rough_nearer(vfloat distance, vfloat a) {
    return _mm512_range_ps(distance, a, 0xa);
}
SMC_INLINE vint v_load_halves(const void *from) {
    return (vint)_mm512_cvtepu16_epi32(_mm256_loadu_si256(from));
}

SMC_INLINE int32_t v_small_sum(vint a) {
    return _mm512_reduce_add_epi32((__m512i)a);
}

SMC_INLINE vint v_load_bytes(const void *from) {
    return (vint)_mm512_cvtepi8_epi32(_mm_loadu_si128(from));
}
SMC_INLINE void v_store_bytes(void *to, vint a) {
    _mm_storeu_si128(to, _mm512_cvtepi32_epi8((__m512i)a));
}
SMC_INLINE uint64_t v_byte_bits(vbytes a) {
    return _mm512_movepi8_mask((__m512i)a);
}
SMC_INLINE vbytes v_byte_mask(uint64_t bits) {
    return (vbytes)_mm512_movm_epi8(bits);
}

SMC_INLINE vfloat v_load_first(const float *from, size_t count) {
    return _mm512_maskz_loadu_ps((vmask)((1U << count) - 1), from);
}
SMC_INLINE void v_store_first(float *to, vfloat value, size_t count) {
    _mm512_mask_storeu_ps(to, (vmask)((1U << count) - 1), value);
}

SMC_INLINE void v_unzip(vfloat a, vfloat b, vfloat *even, vfloat *odd) {
    const vint pick = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    *even = _mm512_permutex2var_ps(a, (__m512i)pick, b);
    *odd = _mm512_permutex2var_ps(a, (__m512i)(pick + 1), b);
}

SMC_INLINE void v_zip(vfloat even, vfloat odd, vfloat *a, vfloat *b) {
    const vint pick = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23};
    *a = _mm512_permutex2var_ps(even, (__m512i)pick, odd);
    *b = _mm512_permutex2var_ps(even, (__m512i)(pick + 8), odd);
}

SMC_INLINE vuint v_permute(vuint a, vuint source) {
    return (vuint)_mm512_permutexvar_epi32((__m512i)source, (__m512i)a);
}
SMC_INLINE bool v_any(vuint a) {
    return _mm512_test_epi32_mask((__m512i)a, (__m512i)a);
}

SMC_INLINE vwide v_multiply_wide(vwide a, vwide b) {
    return (vwide)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}
SMC_INLINE vwide v_high_half(vwide a) {
    return (vwide)_mm512_shuffle_epi32((__m512i)a, _MM_PERM_CDAB);
}

SMC_INLINE void v_store_pairs(uint32_t *out, vwide a, vwide b) {
    _mm512_storeu_si512(out, _mm512_unpacklo_epi64((__m512i)a, (__m512i)b));
    _mm512_storeu_si512(out + LANES, _mm512_unpackhi_epi64((__m512i)a, (__m512i)b));
}
