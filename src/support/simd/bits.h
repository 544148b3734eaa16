/* Operations on 64-bit masks that some instruction sets do much faster than a loop. */
#ifndef SMC_SIMD_BITS_H
#define SMC_SIMD_BITS_H

#include "support/simd/simd.h"

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Bit i of each byte becomes the parity of that byte's bits up to i. */
SMC_INLINE uint64_t byte_prefix_parity(uint64_t bits) {
    bits ^= bits << 1 & 0xfe * EACH_BYTE;
    bits ^= bits << 2 & 0xfc * EACH_BYTE;
    return bits ^ (bits << 4 & 0xf0 * EACH_BYTE);
}

/* Gives each byte its share of the bits, then moves them up by 4, 2 and 1 in all bytes at once.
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

#if defined(SMC_ISA_AVX2) || defined(SMC_ISA_AVX512)
/* AMD's CPUs before Zen 3 take some cycles for each bit in pdep and pext. */
SMC_INLINE bool moves_bits_quickly(void) {
    return LANES == 16 || __builtin_cpu_is("intel") || __builtin_cpu_supports("vpclmulqdq");
}

/* For each value b of a byte, eight bytes that list its set bits. */
#define BELOW(b, i) __builtin_popcount((b) & ((1 << (i)) - 1))
#define LISTED(b, i) ((uint64_t)((b) >> (i)&1) * (i) << 8 * BELOW(b, i))
#define ENTRY(b)                                                                                   \
    (LISTED(b, 1) | LISTED(b, 2) | LISTED(b, 3) | LISTED(b, 4) | LISTED(b, 5) | LISTED(b, 6) |     \
     LISTED(b, 7))
#define ENTRIES_4(b) ENTRY(b), ENTRY((b) + 1), ENTRY((b) + 2), ENTRY((b) + 3)
#define ENTRIES_16(b) ENTRIES_4(b), ENTRIES_4((b) + 4), ENTRIES_4((b) + 8), ENTRIES_4((b) + 12)
#define ENTRIES_64(b)                                                                              \
    ENTRIES_16(b), ENTRIES_16((b) + 16), ENTRIES_16((b) + 32), ENTRIES_16((b) + 48)
static const uint64_t SET_BITS[] = {ENTRIES_64(0), ENTRIES_64(64), ENTRIES_64(128),
                                    ENTRIES_64(192)};
#endif

/* Bit i of `bits` goes to the i-th set bit of `places`. */
SMC_INLINE uint64_t deposit_bits(uint64_t bits, uint64_t places) {
#if defined(SMC_ISA_AVX2) || defined(SMC_ISA_AVX512)
    if (moves_bits_quickly()) return _pdep_u64(bits, places);
#endif
    return deposit_by_shifts(bits, places);
}

/* For runs given by their first sites and all their sites: offset[i] is `before` (below 128) plus
 * the number of those sites before run i. It may write 8 entries beyond the last. */
SMC_INLINE void run_offsets(uint64_t starts, uint64_t sites, uint8_t before, uint8_t *offset) {
#if defined(SMC_ISA_AVX2) || defined(SMC_ISA_AVX512)
    if (moves_bits_quickly()) {
        const uint64_t packed = _pext_u64(starts, sites);
        uint64_t base = before * EACH_BYTE;
#pragma GCC unroll 8
        for (int k = 0; k < 64; k += 8, base += 8 * EACH_BYTE) {
            const uint64_t listed = base + SET_BITS[packed >> k & 0xff];
            memcpy(offset, &listed, sizeof listed);
            offset += __builtin_popcountll(packed >> k & 0xff);
        }
        return;
    }
#endif
    for (; starts; starts &= starts - 1)
        *offset++ = (uint8_t)(before + __builtin_popcountll(sites & ~starts & (starts - 1)));
}

/* Binary digit `digit` of 64 bytes. */
SMC_INLINE uint64_t digit_of_bytes(const uint8_t *bytes, int digit) {
    uint64_t bits = 0;
    for (int i = 0; i < 64; i += BYTE_LANES)
        bits |= v_byte_bits((vbytes)((vuint)v_load_all_bytes(bytes + i) << (7 - digit))) << i;
    return bits;
}

#endif
