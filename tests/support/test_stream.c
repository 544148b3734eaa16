#include "helpers/helpers.h"
#include "support/rng/frames.h"

#include <Random123/philox.h>
#include <stdlib.h>
#include <string.h>

START_TEST(vector_philox_equals_random123) {
    gsl_rng *rng = test_rng(1);
    for (uint32_t count = 1; count <= 100; count++) {
        uint32_t input[6];
        for (int i = 0; i < 6; i++)
            input[i] = count == 100 ? UINT32_MAX - 128 : (uint32_t)gsl_rng_get(rng) >> (i == 0);
        const smc_stream stream = {(uint64_t)input[5] << 32 | input[4],
                                   (uint64_t)input[3] << 32 | input[2], input[1]};
        for (size_t set = 0; kernel_set(set); set++) {
            uint32_t out[104][SMC_BLOCK_WORDS];
            kernel_set(set)->random_blocks(stream, input[0], count, (uint32_t *)out);
            for (uint32_t block = 0; block < count; block++) {
                const philox4x32_ctr_t expected = philox4x32_R(
                    10, (philox4x32_ctr_t){{input[0] + block, input[1], input[2], input[3]}},
                    (philox4x32_key_t){{input[4], input[5]}});
                const smc_block scalar = smc_stream_block(stream, input[0] + block);
                ck_assert(memcmp(out[block], expected.v, sizeof expected.v) == 0 &&
                          memcmp(scalar.word, expected.v, sizeof expected.v) == 0);
            }
        }
    }
    gsl_rng_free(rng);
}
END_TEST

static int ascending(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* A seed that was only an offset into one stream would repeat its neighbour's numbers. */
START_TEST(neighbouring_seeds_share_no_numbers) {
    enum { EACH = 16, COUNT = EACH * EACH * EACH * EACH };
    static uint64_t bits[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        bits[i] = smc_stream_bits((smc_stream){i % EACH, i / EACH % EACH, i / EACH / EACH % EACH},
                                  i / EACH / EACH / EACH);
    qsort(bits, COUNT, sizeof *bits, ascending);
    size_t repeats = 0;
    for (size_t i = 1; i < COUNT; i++) repeats += bits[i] == bits[i - 1];
    ck_assert_uint_eq(repeats, 0);
}
END_TEST

START_TEST(neighbouring_seeds_give_uncorrelated_runs) {
    enum { STEPS = 20000 };
    smc_sim *sim[2];
    for (int i = 0; i < 2; i++) {
        sim[i] = sim_of("size=8 beta=0 update=sw steps=%d seed=%d", STEPS, 41 + i);
        ck_assert_int_eq(smc_sim_run(sim[i], NULL, NULL, NULL), SMC_OK);
    }
    for (size_t shift = 0; shift < 5; shift++) {
        double product = 0;
        double square = 0;
        for (size_t i = 2; i < STEPS - 2; i++) {
            const double term =
                (smc_series_row(&sim[0]->record->series, i)[SMC_CHI] - 1) *
                (smc_series_row(&sim[1]->record->series, i + shift - 2)[SMC_CHI] - 1);
            product += term;
            square += term * term;
        }
        /* The factor allows for the autocorrelation of the terms, under 2 tau = 3. */
        ck_assert_double_lt(fabs(product), TOLERANCE * sqrt(3 * square));
    }
    for (int i = 0; i < 2; i++) smc_sim_free(sim[i]);
}
END_TEST

static const int DIMENSIONS[] = {1, 2, 3, 8, 32};

START_TEST(frames_are_orthonormal_and_isotropic) {
    enum { FRAMES = 2000 };
    const int n = DIMENSIONS[_i];
    double axes[SMC_MAX_COMPONENTS * SMC_MAX_COMPONENTS];
    double worst = 0;
    double fourth = 0;
    for (uint64_t update_count = 0; update_count < FRAMES; update_count++) {
        smc_frame_draw(smc_stream_for(1, update_count, SMC_FOR_DIRECTION), n, n, axes);
        if (update_count % 2)
            smc_frame_rotate(smc_stream_for(1, update_count, SMC_FOR_TURN), n, axes);
        for (int pair = 0; pair < n * n; pair++) {
            double product = 0;
            for (int c = 0; c < n; c++) product += axes[pair / n * n + c] * axes[pair % n * n + c];
            worst = fmax(worst, fabs(product - (pair / n == pair % n)));
        }
        fourth += pow(axes[n * n - 1], 4) / FRAMES;
    }
    ck_assert_double_lt(worst, 1e-9);
    const double expected = 3.0 / (n * (n + 2));
    const double variance = 105.0 / (n * (n + 2) * (n + 4) * (n + 6)) - expected * expected;
    ck_assert_double_le(fabs(fourth - expected), TOLERANCE * sqrt(variance / FRAMES) + 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, vector_philox_equals_random123);
    tcase_add_test(tests, neighbouring_seeds_share_no_numbers);
    tcase_add_test(tests, neighbouring_seeds_give_uncorrelated_runs);
    ADD_LOOP(tests, frames_are_orthonormal_and_isotropic, DIMENSIONS);
}
