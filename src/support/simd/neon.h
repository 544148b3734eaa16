/* The operations of simd.h for the NEON of AArch64. A mask's lane is all ones or all zeros. */
#include <arm_neon.h>

typedef vint vmask;

SMC_INLINE vfloat v_select(vmask mask, vfloat yes, vfloat no) {
    return vbslq_f32((vuint)mask, yes, no);
}
SMC_INLINE uint32_t v_bits(vmask mask) {
    return vaddvq_u32((vuint)mask & (vuint){1, 2, 4, 8});
}
SMC_INLINE vmask v_mask(uint32_t bits) {
    return (vmask)vtstq_u32(vdupq_n_u32(bits), (vuint){1, 2, 4, 8});
}

SMC_INLINE vfloat v_sqrt(vfloat a) {
    return vsqrtq_f32(a);
}

/* NEON saturates, and takes NaN to 0, where x86 gives INT32_MIN. */
SMC_INLINE vint v_round(vfloat a) {
    return vbslq_s32(vcaltq_f32(a, vdupq_n_f32(0x1p31F)), vcvtnq_s32_f32(a),
                     vdupq_n_s32(INT32_MIN));
}
SMC_INLINE vfloat v_rough_fma(vfloat a, vfloat b, vfloat c) {
    return vfmaq_f32(c, a, b);
}
SMC_INLINE vint v_load_halves(const void *from) {
    uint16x4_t halves;
    memcpy(&halves, from, sizeof halves);
    return (vint)vmovl_u16(halves);
}
SMC_INLINE int32_t v_small_sum(vint a) {
    return vaddvq_s32(a);
}

SMC_INLINE vint v_load_bytes(const void *from) {
    uint32_t bytes;
    memcpy(&bytes, from, sizeof bytes);
    return vmovl_s16(vget_low_s16(vmovl_s8(vcreate_s8(bytes))));
}
SMC_INLINE void v_store_bytes(void *to, vint a) {
    const int16x4_t halves = vmovn_s32(a);
    const uint32_t bytes = vget_lane_u32((uint32x2_t)vmovn_s16(vcombine_s16(halves, halves)), 0);
    memcpy(to, &bytes, sizeof bytes);
}

/* Each byte's own bit, among the eight of its half. */
SMC_INLINE uint8x16_t byte_weights(void) {
    return (uint8x16_t)vdupq_n_u64(0x8040201008040201);
}
SMC_INLINE uint64_t v_byte_bits(vbytes a) {
    const uint8x16_t own = (uint8x16_t)(a < 0) & byte_weights();
    return vaddvq_u16((uint16x8_t)vzip1q_u8(own, vextq_u8(own, own, 8)));
}
SMC_INLINE vbytes v_byte_mask(uint64_t bits) {
    const uint8x16_t dealt = vcombine_u8(vdup_n_u8((uint8_t)bits), vdup_n_u8((uint8_t)(bits >> 8)));
    return (vbytes)vtstq_u8(dealt, byte_weights());
}

/* Lane by lane, since NEON has no masked moves and a memcpy of unknown length is a call. */
SMC_INLINE vfloat v_load_first(const float *from, size_t count) {
    vfloat value = {0};
    if (count > 0) value[0] = from[0];
    if (count > 1) value[1] = from[1];
    if (count > 2) value[2] = from[2];
    return value;
}
SMC_INLINE void v_store_first(float *to, vfloat value, size_t count) {
    if (count > 0) to[0] = value[0];
    if (count > 1) to[1] = value[1];
    if (count > 2) to[2] = value[2];
}

SMC_INLINE void v_unzip(vfloat a, vfloat b, vfloat *even, vfloat *odd) {
    *even = vuzp1q_f32(a, b);
    *odd = vuzp2q_f32(a, b);
}

SMC_INLINE void v_zip(vfloat even, vfloat odd, vfloat *a, vfloat *b) {
    *a = vzip1q_f32(even, odd);
    *b = vzip2q_f32(even, odd);
}

SMC_INLINE vuint v_permute(vuint a, vuint source) {
    return (vuint)vqtbl1q_u8((uint8x16_t)a, (uint8x16_t)(source * 0x04040404 + 0x03020100));
}
SMC_INLINE bool v_any(vuint a) {
    return vmaxvq_u32(a);
}

SMC_INLINE vwide v_multiply_wide(vwide a, vwide b) {
    return vmull_u32(vmovn_u64(a), vmovn_u64(b));
}
SMC_INLINE vwide v_high_half(vwide a) {
    return a >> 32;
}

SMC_INLINE void v_store_pairs(uint32_t *out, vwide a, vwide b) {
    vst1q_u32(out, (vuint)vzip1q_u64(a, b));
    vst1q_u32(out + LANES, (vuint)vzip2q_u64(a, b));
}
