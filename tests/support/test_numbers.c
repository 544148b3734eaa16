#include "helpers/helpers.h"
#include "support/base/elementary.h"
#include "support/base/text.h"

START_TEST(elementary_functions_match_libm) {
    gsl_rng *rng = test_rng(1);
    double worst = 0;
    for (int i = 0; i < 100000; i++) {
        const double x = 1390 * (gsl_rng_uniform(rng) - 0.5) / (i % 2 ? 1 : 300);
        worst = fmax(worst, fabs(smc_exp(x) / exp(x) - 1));
        worst = fmax(worst, fabs(smc_log(exp(x)) / log(exp(x)) - 1));
        const uint32_t n = 3 + (uint32_t)gsl_rng_uniform_int(rng, i % 2 ? 100 : 1 << 30);
        const uint32_t k = (uint32_t)gsl_rng_uniform_int(rng, n);
        double cosine = 0;
        double sine = 0;
        smc_unit_root(k, n, &cosine, &sine);
        worst = fmax(worst, hypot(cosine - cos(2 * M_PI * k / n), sine - sin(2 * M_PI * k / n)));
    }
    ck_assert_double_lt(worst, 2e-15);
    ck_assert_double_eq(smc_exp(0), 1);
    ck_assert_double_eq(smc_exp(-1e9), 0);
    gsl_rng_free(rng);
}
END_TEST

static const struct {
    const char *text;
    uint64_t value;
} COUNTS[] = {{"0", 0},
              {"+7", 7},
              {"1e6", 1000000},
              {"2.5E3", 2500},
              {"100.00", 100},
              {"1500e-2", 15},
              {"1D2", 100},
              {"9007199254740993", 9007199254740993},
              {"18446744073709551615", UINT64_MAX}};

START_TEST(counts_are_read_exactly) {
    uint64_t value = 1;
    ck_assert_int_eq(smc_parse_count(COUNTS[_i].text, 0, UINT64_MAX, &value, NULL), SMC_OK);
    ck_assert_uint_eq(value, COUNTS[_i].value);
}
END_TEST

static const char *const NOT_COUNTS[] = {"",      "-1",
                                         "1.5",   "1e-1",
                                         "1e",    "e5",
                                         "0x10",  "1 000",
                                         "1,000", "12x",
                                         "nan",   "18446744073709551616",
                                         "1e20",  "1e99999999999999999999"};

START_TEST(other_counts_are_refused) {
    uint64_t value = 0;
    ck_assert_int_eq(smc_parse_count(NOT_COUNTS[_i], 0, UINT64_MAX, &value, NULL), SMC_INVALID);
}
END_TEST

static const char *const NOT_REALS[] = {"",      ".",     "-",   "1.5x",  "nan", "inf",
                                        "1e999", "0x1p3", "1,5", "1.5.2", "1e+", " 1"};

START_TEST(other_reals_are_refused) {
    double value = 0;
    ck_assert(!smc_read_real(NOT_REALS[_i], &value));
}
END_TEST

START_TEST(reals_survive_writing_and_reading) {
    gsl_rng *rng = test_rng(2);
    char text[SMC_REAL_TEXT];
    for (int i = 0; i < 2000; i++) {
        const double value = ldexp(gsl_rng_uniform(rng) / 3 - 0.1, i - 1000);
        double back = 0;
        smc_format_real(value, text);
        ck_assert(smc_read_real(text, &back) && back == value);
    }
    smc_format_real(1.1, text);
    ck_assert_str_eq(text, "1.1");
    gsl_rng_free(rng);
}
END_TEST

static const struct {
    double value, error;
    const char *text;
} ESTIMATES[] = {{23.86873, 0.12, "23.87(12)"},
                 {645.1585, 3.2, "645.2(3.2)"},
                 {0.6912004, 6e-5, "0.691200(60)"},
                 {6231.4, 412, "6230(410)"},
                 {1.0004, 0.0997, "1.00(10)"},
                 {-0.0024, 0.0041, "-0.0024(41)"},
                 {3.42e-7, 5.7e-9, "3.420(57)e-7"},
                 {1, 0, "1(0)"},
                 {2.5, NAN, "2.5(?)"},
                 {NAN, NAN, "-"}};

START_TEST(estimates_have_two_digits_of_error) {
    char text[48];
    smc_format_estimate(ESTIMATES[_i].value, ESTIMATES[_i].error, text, sizeof text);
    ck_assert_str_eq(text, ESTIMATES[_i].text);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, elementary_functions_match_libm);
    ADD_LOOP(tests, counts_are_read_exactly, COUNTS);
    ADD_LOOP(tests, other_counts_are_refused, NOT_COUNTS);
    ADD_LOOP(tests, other_reals_are_refused, NOT_REALS);
    tcase_add_test(tests, reals_survive_writing_and_reading);
    ADD_LOOP(tests, estimates_have_two_digits_of_error, ESTIMATES);
}
