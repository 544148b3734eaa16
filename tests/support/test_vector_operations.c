/* The operations of simd.h that differ most between CPUs, against scalar code. Compiled once for
 * each kernel set. */
#include "helpers/helpers.h"
#include "support/simd/simd.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { BYTES = sizeof(vbytes), SKIPPED = 77 };

START_TEST(bytes_widen_and_narrow_with_their_sign) {
    for (int first = 0; first < 256; first++) {
        int8_t from[LANES + 2]; /* used from 1, so unaligned and with a neighbour on each side */
        int8_t to[LANES + 2] = {0};
        for (int i = 0; i < LANES + 2; i++) from[i] = (int8_t)((first + 37 * i) % 256 - 128);
        const vint wide = v_load_bytes(from + 1);
        for (int i = 0; i < LANES; i++) ck_assert(wide[i] == from[i + 1]);
        v_store_bytes(to + 1, wide);
        ck_assert_mem_eq(to + 1, from + 1, LANES);
        ck_assert(to[0] == 0 && to[LANES + 1] == 0);
    }
}
END_TEST

START_TEST(bytes_turn_into_bits_and_back) {
    gsl_rng *rng = test_rng(1);
    for (int trial = 0; trial < 200; trial++) {
        vbytes bytes = {0};
        uint64_t tops = 0;
        for (int i = 0; i < BYTES; i++) {
            bytes[i] = (int8_t)gsl_rng_get(rng);
            tops |= (uint64_t)(bytes[i] < 0) << i;
        }
        ck_assert_uint_eq(v_byte_bits(bytes), tops);

        uint64_t bits = gsl_rng_get(rng); /* those beyond the vector must not count */
        bits = bits << 32 | gsl_rng_get(rng);
        const vbytes mask = v_byte_mask(bits);
        for (int i = 0; i < BYTES; i++) ck_assert(mask[i] == (bits >> i & 1 ? -1 : 0));
    }
    gsl_rng_free(rng);
}
END_TEST

/* The lanes end at a page that cannot be touched. */
START_TEST(partial_moves_touch_only_their_lanes) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    float *memory =
        mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert(memory != MAP_FAILED);
    float *end = memory + page / sizeof *memory;
    ck_assert_int_eq(mprotect(end, page, PROT_NONE), 0);
    for (int count = 0; count < LANES; count++) {
        float *at = end - count;
        for (int i = 0; i < count; i++) at[i] = (float)(i + 1);
        const vfloat loaded = v_load_first(at, (size_t)count);
        for (int i = 0; i < LANES; i++) ck_assert_float_eq(loaded[i], i < count ? i + 1 : 0);
        v_store_first(at, -loaded, (size_t)count);
        for (int i = 0; i < count; i++) ck_assert_float_eq(at[i], -(i + 1));
    }
    ck_assert_int_eq(munmap(memory, 2 * page), 0);
}
END_TEST

static bool holds(vfloat found, float expected) {
    return ((vint)found)[0] == ((vint)v_all(expected))[0];
}

START_TEST(ties_and_nan_go_the_same_way) {
    static const volatile float VALUES[] = {NAN, 0, -0.0F, 0.5F, -1.5F, 2.5F, 0x1p23F + 1, -2e9F};
    for (size_t i = 0; i < SMC_COUNT(VALUES); i++) {
        const float a = VALUES[i];
        if (!isnan(a)) ck_assert_int_eq(v_round(v_all(a))[0], lrintf(a));
        for (size_t j = 0; j < SMC_COUNT(VALUES); j++) {
            const float b = VALUES[j];
            ck_assert(holds(v_min(v_all(a), v_all(b)), a < b ? a : b));
            ck_assert(holds(v_max(v_all(a), v_all(b)), a > b ? a : b));
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    const smc_kernels *kernels;
    if (smc_kernels_select(KERNEL_SET, &kernels, NULL) != SMC_OK) _Exit(SKIPPED);
    tcase_add_test(tests, bytes_widen_and_narrow_with_their_sign);
    tcase_add_test(tests, bytes_turn_into_bits_and_back);
    tcase_add_test(tests, partial_moves_touch_only_their_lanes);
    tcase_add_test(tests, ties_and_nan_go_the_same_way);
}
