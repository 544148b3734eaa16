/* The operations of simd.h for any CPU, in the vector extensions of GCC and Clang. */
#include <math.h>

typedef vint vmask;

SMC_INLINE vfloat v_select(vmask mask, vfloat yes, vfloat no) {
    return (vfloat)((mask & (vint)yes) | (~mask & (vint)no));
}

SMC_INLINE uint32_t v_bits(vmask mask) {
    const vwide pairs = (vwide)(mask & (vint){1, 2, 4, 8});
    const uint64_t both = pairs[0] | pairs[1];
    return (uint32_t)(both | both >> 32);
}

SMC_INLINE vmask v_mask(uint32_t bits) {
    return (bits & (vuint){1, 2, 4, 8}) != 0;
}
SMC_INLINE vfloat v_sqrt(vfloat a) {
    return (vfloat){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

/* Adding 2^23 pushes the fraction out; larger numbers have none. */
SMC_INLINE vint v_round(vfloat a) {
    const vmask small = (vfloat)((vint)a & INT32_MAX) < 0x1p23F;
    const vfloat push = (vfloat)((((vint)a & INT32_MIN) | 0x4b000000) & small);
    return __builtin_convertvector((a + push) - push, vint);
}

SMC_INLINE vfloat v_rough_fma(vfloat a, vfloat b, vfloat c) {
    return a * b + c;
}

SMC_INLINE vint v_load_halves(const void *from) {
    uint16_t halves __attribute__((vector_size(2 * LANES)));
    memcpy(&halves, from, sizeof halves);
    return __builtin_convertvector(halves, vint);
}

SMC_INLINE int32_t v_small_sum(vint a) {
    return a[0] + a[1] + a[2] + a[3];
}

SMC_INLINE vint v_load_bytes(const void *from) {
    const int8_t *byte = from;
    return (vint){byte[0], byte[1], byte[2], byte[3]};
}
SMC_INLINE void v_store_bytes(void *to, vint a) {
    for (int i = 0; i < LANES; i++) ((int8_t *)to)[i] = (int8_t)a[i];
}

/* The product gathers the top bits of eight bytes in its own top byte. */
SMC_INLINE uint64_t v_byte_bits(vbytes a) {
    const vwide gathered = ((vwide)a & 0x8080808080808080) * 0x0002040810204081 >> 56;
    return gathered[0] | gathered[1] << 8;
}
SMC_INLINE vbytes v_byte_mask(uint64_t bits) {
    const uint64_t each = 0x0101010101010101;
    const vwide dealt = {(bits & 0xff) * each, (bits >> 8 & 0xff) * each};
    return (vbytes)(dealt & 0x8040201008040201) != 0;
}

SMC_INLINE vfloat v_load_first(const float *from, size_t count) {
    vfloat value = {0};
    memcpy(&value, from, count * sizeof *from);
    return value;
}
SMC_INLINE void v_store_first(float *to, vfloat value, size_t count) {
    memcpy(to, &value, count * sizeof *to);
}

SMC_INLINE void v_unzip(vfloat a, vfloat b, vfloat *even, vfloat *odd) {
    *even = (vfloat){a[0], a[2], b[0], b[2]};
    *odd = (vfloat){a[1], a[3], b[1], b[3]};
}

SMC_INLINE void v_zip(vfloat even, vfloat odd, vfloat *a, vfloat *b) {
    *a = (vfloat){even[0], odd[0], even[1], odd[1]};
    *b = (vfloat){even[2], odd[2], even[3], odd[3]};
}

SMC_INLINE vuint v_permute(vuint a, vuint source) {
    return (vuint){a[source[0]], a[source[1]], a[source[2]], a[source[3]]};
}
SMC_INLINE bool v_any(vuint a) {
    return ((vwide)a)[0] | ((vwide)a)[1];
}

SMC_INLINE vwide v_multiply_wide(vwide a, vwide b) {
    return (vwide){(a[0] & UINT32_MAX) * (b[0] & UINT32_MAX),
                   (a[1] & UINT32_MAX) * (b[1] & UINT32_MAX)};
}

SMC_INLINE vwide v_high_half(vwide a) {
    return a >> 32;
}

SMC_INLINE void v_store_pairs(uint32_t *out, vwide a, vwide b) {
    const uint64_t pairs[] = {a[0], b[0], a[1], b[1]};
    memcpy(out, pairs, sizeof pairs);
}
