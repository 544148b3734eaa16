/* Operations on 64-bit masks that some instruction sets do much faster than a loop. */
#ifndef SMC_KERNELS_BITS_H
#define SMC_KERNELS_BITS_H

#include "kernels/simd.h"

/* Bit i of `bits` goes to the i-th set bit of `places`. */
SMC_INLINE uint64_t deposit_bits(uint64_t bits, uint64_t places) {
#ifdef SMC_ISA_GENERIC
    uint64_t result = 0;
    for (; places; places &= places - 1, bits >>= 1) result |= places & -places & -(bits & 1);
    return result;
#else
    return _pdep_u64(bits, places);
#endif
}

/* For runs given by their first sites and all their sites: offset[i] is how many of those sites
 * come before run i, and one more entry closes the last run. May write 16 entries beyond that. */
SMC_INLINE void run_offsets(uint64_t starts, uint64_t sites, uint32_t *offset) {
#ifdef SMC_ISA_AVX512
    uint64_t packed = _pext_u64(starts, sites);
    vuint places = v_lane_numbers();
#pragma GCC unroll 4
    for (int k = 0; k < 64; k += LANES, packed >>= LANES, places += LANES) {
        _mm512_storeu_si512(
            offset, _mm512_mask_compress_epi32((__m512i)places, (vmask)packed, (__m512i)places));
        offset += __builtin_popcount((vmask)packed);
    }
#else
    for (; starts; starts &= starts - 1)
        *offset++ = (uint32_t)__builtin_popcountll(sites & ~starts & (starts - 1));
#endif
    *offset = (uint32_t)__builtin_popcountll(sites);
}

#endif
