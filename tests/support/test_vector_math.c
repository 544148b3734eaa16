/* Compiled for the generic set; the thread-independence harness ties the others to it. */
#include "helpers/helpers.h"
#include "support/simd/vector_math.h"

static double relative(float found, double exact) {
    return fabs(found / exact - 1);
}

START_TEST(functions_are_good_to_a_few_units_in_the_last_place) {
    gsl_rng *rng = test_rng(1);
    double worst = 0;
    double worst_rough = 0;
    for (int i = 0; i < 300000; i++) {
        const float u = (float)gsl_rng_uniform_pos(rng) * 0.9999999F;
        const float x = -60 * powf(u, 8);
        const float small = powf(u, 3);
        worst = fmax(worst, relative(v_exp(v_all(x))[0], exp((double)x)));
        if (x < -1e-30F) worst = fmax(worst, relative(v_expm1(v_all(x))[0], expm1((double)x)));
        worst = fmax(worst, relative(v_log(v_all(small))[0], log((double)small)));
        worst = fmax(worst, relative(v_log1p(v_all(-small))[0], log1p(-(double)small)));
        worst_rough = fmax(worst_rough, relative(v_rough_exp2(v_all(200 * u - 100))[0],
                                                 exp2((double)(200 * u - 100))));
    }
    ck_assert_double_lt(worst, 3e-7);
    ck_assert_double_lt(worst_rough, 4e-6);
    gsl_rng_free(rng);
}
END_TEST

START_TEST(circle_points_have_the_right_angle) {
    double worst = 0;
    for (uint32_t i = 0; i < 100000; i++) {
        const uint32_t bits = i * 2654435761U;
        vfloat x;
        vfloat y;
        v_circle(bits + (vuint){0}, &x, &y);
        const double near_x = (((bits >> 9) + 0.5) * 0x1p-23 - 0.5) * M_PI / 2;
        const double angle = (bits & 2 ? M_PI / 2 - near_x : near_x) + (bits & 1) * M_PI;
        worst = fmax(worst, hypot(x[0] - cos(angle), y[0] - sin(angle)));
    }
    ck_assert_double_lt(worst, 2e-7);
}
END_TEST

START_TEST(uniform_numbers_avoid_the_ends) {
    ck_assert_float_eq(v_uniform((vuint){0})[0], 0x1p-24F);
    ck_assert_float_eq(v_uniform(~(vuint){0})[0], 1 - 0x1p-24F);
    ck_assert_float_eq(v_fine_uniform((vuint){0})[0], 0x1p-32F);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, functions_are_good_to_a_few_units_in_the_last_place);
    tcase_add_test(tests, circle_points_have_the_right_angle);
    tcase_add_test(tests, uniform_numbers_avoid_the_ends);
}
