/* One uniform number decides both of a site's links along a direction. The bonds must still be
 * independent, each with the paper's probability. No statistics here. */
#include "helpers/helpers.h"

static const double BETAS[] = {0, 0.1, 1.6, 30, 1e4};

static double bond_probability(double cost, float a, float b) {
    return -expm1(fmin(0, -cost * a * b));
}

/* The rule lays its graphs out in this order, so bisection finds where each one's interval ends. */
static const unsigned ORDER[] = {0, SMC_BOND_02, SMC_BOND_01, SMC_BOND_01 | SMC_BOND_02};

static double end_of_stretch(const double *cost, const float a[3], size_t place) {
    double low = 0;
    double high = 1;
    for (int halving = 0; halving < 50; halving++) {
        const double middle = (low + high) / 2;
        const unsigned graph = smc_link_graph(cost, a, middle);
        bool within = false;
        for (size_t i = 0; i <= place; i++) within |= graph == ORDER[i];
        *(within ? &low : &high) = middle;
    }
    return low;
}

START_TEST(bonds_are_independent) {
    gsl_rng *rng = test_rng((unsigned long)_i);
    double worst = 0;
    for (int trial = 0; trial < 500; trial++) {
        double cost[SMC_REACH];
        float a[3];
        for (int k = 0; k < SMC_REACH; k++) cost[k] = BETAS[_i] * (4 * gsl_rng_uniform(rng) - 2);
        for (int k = 0; k < 3; k++) a[k] = (float)gsl_rng_uniform_int(rng, 41) / 20 - 1;
        const double near = bond_probability(cost[0], a[0], a[1]);
        const double far = bond_probability(cost[1], a[0], a[2]);
        double end = 0;
        for (size_t place = 0; place < SMC_COUNT(ORDER); place++) {
            end += (ORDER[place] & SMC_BOND_01 ? near : 1 - near) *
                   (ORDER[place] & SMC_BOND_02 ? far : 1 - far);
            worst = fmax(worst, fabs(end_of_stretch(cost, a, place) - end));
        }
    }
    ck_assert_double_lt(worst, 1e-14);
    gsl_rng_free(rng);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, bonds_are_independent, BETAS);
}
