/* Fields, boundaries and lattices against closed forms, identities and published values. */
#include "helpers/plain_model.h"

#include <gsl/gsl_sf_bessel.h>
#include <string.h>

/* The mean of phi.e under the weight exp(x phi.e). */
static double alignment(int n, double x) {
    return n == 1 ? tanh(x)
                  : copysign(gsl_sf_bessel_Inu(n / 2.0, fabs(x)) /
                                 gsl_sf_bessel_Inu(n / 2.0 - 1, fabs(x)),
                             x);
}

static const char *const UPDATES[] = {"auto",          "sw",        "20*wolff", "heatbath",
                                      "ohb+overrelax", "metropolis"};

START_TEST(free_spins_follow_the_field) {
    const int n = 2 + _i % 4;
    const double h = _i % 2 ? -1.5 : 0.7;
    smc_results *results =
        results_of("size=5x7 model=O%d couplings=0,0 field=%g temperature=0.5 update=%s seed=%d", n,
                   h, UPDATES[_i], _i);
    const double m = alignment(n, 2 * h);
    assert_agrees(results, "m_parallel", m, 0);
    assert_agrees(results, "energy", -h * m, 0);
    assert_agrees(results, "chi_transverse", m / (2 * h), 0);
    assert_agrees(results, "chi_parallel", 1 - (n - 1) * m / (2 * h) - m * m, 0);
    smc_results_free(results);
}
END_TEST

START_TEST(open_chains_decay_exponentially) {
    const int n = 2 + _i % 3;
    const int side = _i % 2 ? 3 + _i : 70;
    smc_results *results =
        results_of("size=%d dim=1 boundary=open model=O%d action=standard beta=2.5 "
                   "measure=correlation max-distance=2 steps=2e4 update=%s seed=%d",
                   side, n, UPDATES[_i], _i);
    const double link = alignment(n, 2.5);
    assert_agrees(results, "E1", link, 0);
    assert_agrees(results, "E2", link * link, 0);
    assert_agrees(results, "energy", -link * (side - 1) / side, 0);
    assert_agrees(results, "G_2", link * link, 0);
    assert_agrees(results, "m_eff_1", -log(link), 0);
    assert_agrees(
        results, "chi",
        (1 + link) / (1 - link) - 2 * link * (1 - pow(link, side)) / side / pow(1 - link, 2), 0);
    ck_assert_int_eq(smc_results_get(results, "xi", &(smc_estimate){0}, NULL), SMC_INVALID);
    smc_results_free(results);
}
END_TEST

static const struct {
    plain_model model;
    const char *links, *spins;
    double beta;
} SYSTEMS[] = {{{2, {7, 5}, "pp", .field = 0.2}, "symanzik", "O3", 0.9},
               {{2, {3, 9}, "ap", .field = -0.3}, "symanzik", "O2", 0.6},
               {{2, {11, 3}, "op", .field = 0.1}, "symanzik", "O4", 1.2},
               {{2, {5, 17}, "po", .field = -0.1}, "triangular", "O2", 0.6},
               {{3, {3, 5, 4}, "pao", .field = 0.3}, "bcc", "O3", 0.5},
               {{3, {3, 3, 17}, "ppp", .field = 0.15}, "fcc", "O5", 0.5},
               {{3, {3, 4, 5}, "opa", .field = 0.4}, "random", "O3", 1},
               {{4, {3, 3, 3, 3}, "ppop", .field = -0.5}, "random", "O2", 0.6},
               {{1, {67}, "a", .field = 0.5}, "random", "O3", 1.5},
               {{3, {4, 3, 3}, "pop", .field = 0.2}, "bcc", "potts3", 0.35},
               {{3, {3, 5, 3}, "ppo", .field = -0.3}, "fcc", "potts4", 0.3}};

START_TEST(clusters_agree_with_local_updates_and_with_ward) {
    plain_model model = SYSTEMS[_i].model;
    gsl_rng *rng = test_rng(_i + 1);
    plain_set_links(&model, SYSTEMS[_i].links, 1, rng);
    gsl_rng_free(rng);
    char words[1024];
    const bool continuous = *SYSTEMS[_i].spins == 'O';
    smc_results *results[4];
    for (int u = 0; u < 4; u++) {
        results[u] =
            results_of("%s model=%s beta=%g update=%s steps=%d seed=%d",
                       plain_words(&model, SYSTEMS[_i].links, words), SYSTEMS[_i].spins,
                       SYSTEMS[_i].beta, UPDATES[3 - u], u == 1 ? 4000 : 15000, 10 * _i + u);
        static const char *const COMPARED[] = {"energy", "m_parallel", "chi", "chi_transverse"};
        for (size_t k = 0; u > 0 && k < SMC_COUNT(COMPARED); k++)
            assert_agrees(results[u], COMPARED[k], estimate_of(results[0], COMPARED[k]).mean,
                          estimate_of(results[0], COMPARED[k]).error);
        if (!continuous) continue;
        const smc_estimate m = estimate_of(results[u], "m_parallel");
        const double strength = SYSTEMS[_i].beta * model.field;
        assert_agrees(results[u], "chi_transverse", m.mean / strength,
                      1.5 * m.error / strength); /* the two are anticorrelated */
        ck_assert_double_lt(fabs(smc_results_fact(results[u], "self_check")), TOLERANCE);
    }
    for (int u = 0; u < 4; u++) smc_results_free(results[u]);
}
END_TEST

/* Hasenbusch, cond-mat/0502556. */
START_TEST(the_helicity_of_xy_is_the_published_one) {
    smc_results *results =
        results_of("size=16 model=xy action=standard beta=1.1199 measure=helicity steps=2e5");
    const smc_estimate found = estimate_of(results, "helicity");
    printf("helicity %.5f +- %.5f, published 0.72536(7)\n", found.mean, found.error);
    assert_agrees(results, "helicity", 0.72536, 7e-5);
    assert_agrees(results, "helicity_y", 0.72536, 7e-5);
    ck_assert_double_lt(found.error, 1e-3);
    smc_results_free(results);
}
END_TEST

/* Exact for the triangular lattice; from Lundow and Campbell for the others. */
static const struct {
    const char *lattice;
    int side;
    double beta;
} CRITICAL[] = {{"triangular", 12, 0.2746530722}, {"bcc", 6, 0.1573725}, {"fcc", 6, 0.102069}};

START_TEST(binder_ratios_cross_at_the_critical_point) {
    for (int way = -1; way <= 1; way += 2) {
        const double beta = CRITICAL[_i].beta * (1 + 0.01 * way);
        smc_results *small = results_of("model=ising lattice=%s size=%d beta=%.9f steps=6e4",
                                        CRITICAL[_i].lattice, CRITICAL[_i].side, beta);
        smc_results *large = results_of("model=ising lattice=%s size=%d beta=%.9f steps=3e4",
                                        CRITICAL[_i].lattice, 2 * CRITICAL[_i].side, beta);
        const smc_estimate ratio = estimate_of(large, "binder");
        ck_assert_double_gt(way * pull_of(small, "binder", ratio.mean, ratio.error), TOLERANCE);
        smc_results_free(small);
        smc_results_free(large);
    }
}
END_TEST

/* On a bipartite lattice, turning every other spin makes the antiferromagnet a ferromagnet. */
START_TEST(staggered_order_mirrors_uniform_order) {
    const char *lattice =
        _i ? "lattice=bcc size=4x6x6 beta=0.45" : "lattice=square size=10x8 beta=1.1";
    smc_results *uniform = results_of("%s couplings=1,0 measure=correlation steps=2e4", lattice);
    smc_results *staggered =
        results_of("%s couplings=-1,0 wavevector=1/2,1/2%s measure=correlation seed=2", lattice,
                   _i ? ",0.5" : "");
    static const char *const SAME[] = {"chi",           "chi_prime", "xi",  "binder",
                                       "magnetisation", "energy",    "G_1", "m_eff_1"};
    for (size_t k = 0; k < SMC_COUNT(SAME); k++)
        assert_agrees(staggered, SAME[k], estimate_of(uniform, SAME[k]).mean,
                      estimate_of(uniform, SAME[k]).error);
    smc_results_free(uniform);
    smc_results_free(staggered);
}
END_TEST

/* At small beta only neighbours are correlated, and xi^2 = z <phi.phi'> / (2 dim) to first order;
 * the second-order terms are here under 2% of xi. */
START_TEST(xi_is_in_true_distances) {
    static const char *const LATTICES[] = {"triangular", "bcc", "fcc"};
    static const double NEIGHBOURS_A_DIMENSION[] = {1.5, 4.0 / 3, 2};
    smc_results *results = results_of(
        "model=ising lattice=%s size=6 beta=0.003 measure=improved steps=2e4", LATTICES[_i]);
    const double xi = sqrt(0.003 * NEIGHBOURS_A_DIMENSION[_i]);
    assert_agrees(results, "xi_improved", 1.01 * xi, 0.005 * xi);
    smc_results_free(results);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, free_spins_follow_the_field, UPDATES);
    ADD_LOOP(tests, open_chains_decay_exponentially, UPDATES);
    ADD_LOOP(tests, clusters_agree_with_local_updates_and_with_ward, SYSTEMS);
    tcase_add_test(tests, the_helicity_of_xy_is_the_published_one);
    ADD_LOOP(tests, binder_ratios_cross_at_the_critical_point, CRITICAL);
    tcase_add_loop_test(tests, staggered_order_mirrors_uniform_order, 0, 2);
    tcase_add_loop_test(tests, xi_is_in_true_distances, 0, 3);
}
