/* Operations on 64-bit masks that some instruction sets do much faster than a loop. */
#ifndef SMC_SIMD_BITS_H
#define SMC_SIMD_BITS_H

#include "simd/simd.h"

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Bit i of each byte becomes the parity of that byte's bits up to i. */
SMC_INLINE uint64_t byte_prefix_parity(uint64_t bits) {
    bits ^= bits << 1 & 0xfe * EACH_BYTE;
    bits ^= bits << 2 & 0xfc * EACH_BYTE;
    return bits ^ (bits << 4 & 0xf0 * EACH_BYTE);
}

/* Deals each byte its share of the bits, then moves them up by 4, 2 and 1 in all bytes at once.
 * A place is as far from its bit as there are gaps below it, and each parity is one binary digit
 * of that count. */
SMC_INLINE uint64_t deposit_by_shifts(uint64_t bits, uint64_t places) {
    uint64_t dealt = 0;
#pragma GCC unroll 8
    for (int k = 0; k < 64; k += 8) {
        dealt |= (bits & 0xff) << k;
        bits >>= __builtin_popcountll(places >> k & 0xff);
    }
    uint64_t gaps = ~places << 1 & 0xfe * EACH_BYTE;
    uint64_t digit[3];
    for (int i = 0; i < 3; i++) gaps &= ~(digit[i] = byte_prefix_parity(gaps));
    for (int i = 2; i >= 0; i--) dealt ^= (dealt ^ dealt << (1 << i)) & digit[i];
    return dealt & places;
}

/* Bit i of `bits` goes to the i-th set bit of `places`. AMD's CPUs before Zen 3 take some cycles
 * for each bit in the instruction that does this. */
SMC_INLINE uint64_t deposit_bits(uint64_t bits, uint64_t places) {
#if defined(SMC_ISA_AVX2) || defined(SMC_ISA_AVX512)
    if (LANES == 16 || __builtin_cpu_is("intel") || __builtin_cpu_supports("vpclmulqdq"))
        return _pdep_u64(bits, places);
#endif
    return deposit_by_shifts(bits, places);
}

#if defined(SMC_ISA_AVX2) || defined(SMC_ISA_AVX512)
/* For each value b of a byte, eight bytes that list its set bits, and eight that count the set
 * bits below each bit. */
#define BELOW(b, i) (uint64_t) __builtin_popcount((b) & ((1 << (i)) - 1))
#define LISTED(b, i) ((uint64_t)((b) >> (i)&1) * (i) << 8 * BELOW(b, i))
#define COUNTED(b, i) (BELOW(b, i) << 8 * (i))
#define ENTRY(f, b) (f(b, 1) | f(b, 2) | f(b, 3) | f(b, 4) | f(b, 5) | f(b, 6) | f(b, 7))
#define ENTRIES_4(f, b) ENTRY(f, b), ENTRY(f, (b) + 1), ENTRY(f, (b) + 2), ENTRY(f, (b) + 3)
#define ENTRIES_16(f, b)                                                                           \
    ENTRIES_4(f, b), ENTRIES_4(f, (b) + 4), ENTRIES_4(f, (b) + 8), ENTRIES_4(f, (b) + 12)
#define ENTRIES_64(f, b)                                                                           \
    ENTRIES_16(f, b), ENTRIES_16(f, (b) + 16), ENTRIES_16(f, (b) + 32), ENTRIES_16(f, (b) + 48)
#define TABLE(f)                                                                                   \
    { ENTRIES_64(f, 0), ENTRIES_64(f, 64), ENTRIES_64(f, 128), ENTRIES_64(f, 192) }
static const uint64_t SET_BITS[] = TABLE(LISTED), BITS_BELOW[] = TABLE(COUNTED);
#endif

/* For runs given by their first sites and all their sites: offset[i] is `before` plus the number of
 * those sites that come before run i, modulo 256. May write 8 entries beyond the last. */
SMC_INLINE void run_offsets(uint64_t starts, uint64_t sites, uint8_t before, uint8_t *offset) {
#if defined(SMC_ISA_AVX2) || defined(SMC_ISA_AVX512)
    uint64_t below = 0;
    const __m128i start = _mm_set1_epi8((char)before);
#pragma GCC unroll 8
    for (int k = 0; k < 64; k += 8) {
        const __m128i counts =
            _mm_cvtsi64_si128((int64_t)(BITS_BELOW[sites >> k & 0xff] + below * EACH_BYTE));
        const __m128i chosen = _mm_cvtsi64_si128((int64_t)SET_BITS[starts >> k & 0xff]);
        _mm_storel_epi64((void *)offset, _mm_add_epi8(start, _mm_shuffle_epi8(counts, chosen)));
        offset += __builtin_popcountll(starts >> k & 0xff);
        below += (uint64_t)__builtin_popcountll(sites >> k & 0xff);
    }
#else
    for (; starts; starts &= starts - 1)
        *offset++ = (uint8_t)(before + __builtin_popcountll(sites & ~starts & (starts - 1)));
#endif
}

/* Binary digit `digit` of 64 bytes. */
SMC_INLINE uint64_t digit_of_bytes(const uint8_t *bytes, int digit) {
    uint64_t bits = 0;
    for (int i = 0; i < 64; i += BYTE_LANES)
        bits |= v_byte_bits((vbytes)((vuint)v_load_all_bytes(bytes + i) << (7 - digit))) << i;
    return bits;
}

#endif
