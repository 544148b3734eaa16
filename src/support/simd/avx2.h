/* The operations of simd.h for AVX2 with FMA. Only the sign bit of a mask's lane counts. */
#include <immintrin.h>

typedef vint vmask;

SMC_INLINE vmask v_less(vfloat a, vfloat b) {
    return (vmask)_mm256_cmp_ps(a, b, _CMP_LT_OQ);
}
SMC_INLINE vmask v_equal(vfloat a, vfloat b) {
    return (vmask)_mm256_cmp_ps(a, b, _CMP_EQ_OQ);
}
SMC_INLINE vmask v_signs_differ(vfloat a, vfloat b) {
    return (vint)a ^ (vint)b;
}
/* Before the intrinsic, GCC 12 puts a comparison that changes nothing. */
SMC_INLINE vfloat v_select(vmask mask, vfloat yes, vfloat no) {
    vfloat chosen;
    __asm__("vblendvps %3, %2, %1, %0" : "=x"(chosen) : "x"(no), "x"(yes), "x"(mask));
    return chosen;
}
SMC_INLINE uint32_t v_bits(vmask mask) {
    return (uint32_t)_mm256_movemask_ps((vfloat)mask);
}
SMC_INLINE vmask v_mask(uint32_t bits) {
    return (vmask)((bits + (vuint){0}) << (vuint){31, 30, 29, 28, 27, 26, 25, 24});
}
SMC_INLINE vfloat v_min(vfloat a, vfloat b) {
    return _mm256_min_ps(a, b);
}
SMC_INLINE vfloat v_max(vfloat a, vfloat b) {
    return _mm256_max_ps(a, b);
}
SMC_INLINE vfloat v_sqrt(vfloat a) {
    return _mm256_sqrt_ps(a);
}
SMC_INLINE vint v_round(vfloat a) {
    return (vint)_mm256_cvtps_epi32(a);
}
SMC_INLINE vfloat v_rough_fma(vfloat a, vfloat b, vfloat c) {
    return _mm256_fmadd_ps(a, b, c);
}
SMC_INLINE vint v_load_halves(const void *from) {
    return (vint)_mm256_cvtepu16_epi32(_mm_loadu_si128(from));
}

SMC_INLINE int32_t v_small_sum(vint a) {
    __m128i sum =
        _mm_add_epi32(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1)));
}

SMC_INLINE vint v_load_bytes(const void *from) {
    return (vint)_mm256_cvtepi8_epi32(_mm_loadl_epi64(from));
}
SMC_INLINE void v_store_bytes(void *to, vint a) {
    const __m128i halves = _mm_packs_epi32(_mm256_castsi256_si128((__m256i)a),
                                           _mm256_extracti128_si256((__m256i)a, 1));
    _mm_storel_epi64(to, _mm_packs_epi16(halves, halves));
}
SMC_INLINE uint64_t v_byte_bits(vbytes a) {
    return (uint32_t)_mm256_movemask_epi8((__m256i)a);
}
SMC_INLINE vbytes v_byte_mask(uint64_t bits) {
    const uint64_t each = 0x0101010101010101;
    const vbytes dealt = (vbytes)_mm256_shuffle_epi8(_mm256_set1_epi32((int32_t)bits),
                                                     (__m256i)(vwide){0, each, 2 * each, 3 * each});
    const vbytes own = (vbytes)(0x8040201008040201 + (vwide){0});
    return (dealt & own) == own;
}

SMC_INLINE vfloat v_load_first(const float *from, size_t count) {
    return _mm256_maskload_ps(from, (__m256i)v_mask((1U << count) - 1));
}
SMC_INLINE void v_store_first(float *to, vfloat value, size_t count) {
    _mm256_maskstore_ps(to, (__m256i)v_mask((1U << count) - 1), value);
}

/* A 4 x 4 matrix in each half, since shuffles across the halves are slow. */
SMC_INLINE void transpose_halves(const vfloat in[4], vfloat out[4]) {
    for (int i = 0; i < 4; i += 2) {
        const vfloat a = i ? _mm256_unpackhi_ps(in[0], in[1]) : _mm256_unpacklo_ps(in[0], in[1]);
        const vfloat b = i ? _mm256_unpackhi_ps(in[2], in[3]) : _mm256_unpacklo_ps(in[2], in[3]);
        out[i] = _mm256_shuffle_ps(a, b, 0x44);
        out[i + 1] = _mm256_shuffle_ps(a, b, 0xee);
    }
}

SMC_INLINE void trade_halves(vfloat a, vfloat b, vfloat *low, vfloat *high) {
    *low = _mm256_permute2f128_ps(a, b, 0x20);
    *high = _mm256_permute2f128_ps(a, b, 0x31);
}

SMC_INLINE void v_deinterleave(const vfloat in[4], vfloat part[4]) {
    vfloat rows[4];
    trade_halves(in[0], in[2], &rows[0], &rows[1]);
    trade_halves(in[1], in[3], &rows[2], &rows[3]);
    transpose_halves(rows, part);
}

SMC_INLINE void v_interleave(const vfloat part[4], vfloat out[4]) {
    vfloat rows[4];
    transpose_halves(part, rows);
    trade_halves(rows[0], rows[1], &out[0], &out[2]);
    trade_halves(rows[2], rows[3], &out[1], &out[3]);
}

SMC_INLINE vuint v_permute(vuint a, vuint source) {
    return (vuint)_mm256_permutevar8x32_epi32((__m256i)a, (__m256i)source);
}
SMC_INLINE bool v_any(vuint a) {
    return !_mm256_testz_si256((__m256i)a, (__m256i)a);
}

SMC_INLINE vwide v_multiply_wide(vwide a, vwide b) {
    return (vwide)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}
SMC_INLINE vwide v_high_half(vwide a) {
    return (vwide)_mm256_shuffle_epi32((__m256i)a, 0xb1);
}

SMC_INLINE void v_store_pairs(uint32_t *out, vwide a, vwide b) {
    _mm256_storeu_si256((void *)out, _mm256_unpacklo_epi64((__m256i)a, (__m256i)b));
    _mm256_storeu_si256((void *)(out + LANES), _mm256_unpackhi_epi64((__m256i)a, (__m256i)b));
}
