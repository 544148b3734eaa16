/* Closed forms, published values, and the precision of the spins. */
#include "helpers/helpers.h"

#include <gsl/gsl_sf_bessel.h>
#include <stdlib.h>

static const char *const CLUSTER_UPDATES[] = {"sw", "wolff", "auto"};

/* E1 of a long O(N) chain with the standard action. */
static double chain_link(int n, double beta) {
    return n == 1 ? tanh(beta)
                  : gsl_sf_bessel_Inu(n / 2.0, beta) / gsl_sf_bessel_Inu(n / 2.0 - 1, beta);
}

static const struct {
    int n;
    double beta;
    const char *update;
} CHAINS[] = {{1, 0.8, "sw"},
              {1, 0.8, "20*wolff"},
              {1, 0.8, "metropolis"},
              {2, 2, "sw"},
              {2, 2, "20*wolff"},
              {2, 2, "ohb"},
              {3, 2, "sw"},
              {3, 2, "20*wolff"},
              {3, 2, "heatbath"},
              {5, 4, "frame"},
              {5, 4, "metropolis+overrelax"},
              {32, 20, "8*sw"},
              {32, 20, "ohb"},
              {2, 2, "balanced-frame"},
              {7, 4, "balanced-frame"},
              {3, 8, "largest-frame"},
              {6, 20, "largest-frame"}};

START_TEST(chains_match_bessel_functions) {
    smc_results *results = results_of("dim=1 size=101 action=standard model=O%d beta=%g update=%s "
                                      "steps=2e4 measure=correlation max-distance=4 seed=%d",
                                      CHAINS[_i].n, CHAINS[_i].beta, CHAINS[_i].update, _i);
    const double link = chain_link(CHAINS[_i].n, CHAINS[_i].beta);
    assert_agrees(results, "E1", link, 0);
    assert_agrees(results, "E2", link * link, 0);
    assert_agrees(results, "chi", (1 + link) / (1 - link), 0);
    assert_agrees(results, "G_3", pow(link, 3), 0);
    assert_agrees(results, "G_4", pow(link, 4), 0);
    assert_agrees(results, "m_eff_0", -log(link), 0);
    assert_agrees(results, "m_eff_3", -log(link), 0);
    ck_assert_double_eq_tol(estimate_of(results, "G_0").mean, 1, 1e-7);
    smc_results_free(results);
}
END_TEST

/* On an Ising ring G(t) is exactly a cosh, so the effective mass is flat up to the middle. */
START_TEST(effective_mass_allows_for_the_wrap) {
    smc_results *results = results_of(
        "dim=1 size=9 action=standard model=ising beta=1 update=sw steps=2e5 measure=correlation");
    assert_agrees(results, "m_eff_0", -log(tanh(1)), 0);
    assert_agrees(results, "m_eff_3", -log(tanh(1)), 0);
    smc_results_free(results);
}
END_TEST

static const char *const PRECISE_UPDATES[] = {"sw steps=12000", "ohb steps=2500"};

START_TEST(single_precision_adds_no_bias_at_the_fifth_digit) {
    smc_results *results = results_of(
        "dim=1 size=65536 action=standard beta=20 update=%s threads=2", PRECISE_UPDATES[_i]);
    ck_assert_double_lt(estimate_of(results, "E1").error, 1.5e-5);
    assert_agrees(results, "E1", 1 / tanh(20) - 0.05, 0);
    smc_results_free(results);
}
END_TEST

static const char *const FREE_MODELS[] = {
    "O1 update=sw",     "O3 update=sw",           "O3 update=10*wolff",   "O3 update=cell-frame",
    "O3 update=ohb",    "O2 update=ohb",          "O7 update=metropolis", "O1 update=metropolis",
    "potts5 update=sw", "potts64 update=heatbath"};

START_TEST(free_spins_have_unit_susceptibility) {
    smc_results *results =
        results_of("size=7x6 beta=0 model=%s steps=2e4 start=cold seed=%d", FREE_MODELS[_i], _i);
    assert_agrees(results, "chi", 1, 0);
    assert_agrees(results, "chi_prime", 1, 0);
    assert_agrees(results, "E1", _i < 8 ? 0 : _i == 8 ? 1.0 / 5 : 1.0 / 64, 0);
    smc_results_free(results);
}
END_TEST

/* Exact finite-size values at the critical point, as tabulated in todo-group/exact. */
static const struct {
    int side;
    double twice_e1, specific_heat;
} CRITICAL_ISING[] = {{4, 1.565623787638, 0.783266825929},
                      {16, 1.453064852813, 1.498704959400},
                      {64, 1.423938389833, 2.192211393141}};

START_TEST(critical_ising_matches_the_exact_solution) {
    for (size_t u = 0; u < SMC_COUNT(CLUSTER_UPDATES); u++) {
        smc_results *results =
            results_of("model=ising action=standard size=%d beta=%.17g update=%s steps=6e4",
                       CRITICAL_ISING[_i].side, log(1 + M_SQRT2) / 2, CLUSTER_UPDATES[u]);
        assert_agrees(results, "E1", CRITICAL_ISING[_i].twice_e1 / 2, 0);
        assert_agrees(results, "specific_heat", CRITICAL_ISING[_i].specific_heat, 0);
        smc_results_free(results);
    }
}
END_TEST

/* From the result files of B. Berg's textbook code. */
START_TEST(xy_matches_berg) {
    smc_results *results = results_of("model=xy action=standard size=60 beta=1 update=%s steps=3e4",
                                      CLUSTER_UPDATES[_i]);
    assert_agrees(results, "E1", 0.66124, 0.00019);
    smc_results_free(results);
}
END_TEST

static const char *const LONG_RUNS[] = {"sw", "wolff", "overrelax+wolff"};

START_TEST(spin_length_does_not_drift) {
    smc_sim *sim =
        sim_of("size=8x3 beta=1.5 update=%s therm=0 steps=1e6 measure-every=1e6", LONG_RUNS[_i]);
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    float *spins = spins_of(sim);
    for (const float *s = spins; s < spins + smc_sim_spins(sim, NULL, 0); s += 3)
        ck_assert_double_eq_tol(
            sqrt((double)s[0] * s[0] + (double)s[1] * s[1] + (double)s[2] * s[2]), 1, 2.5e-7);
    free(spins);
    smc_sim_free(sim);
}
END_TEST

static const char *const SIGNED_UPDATES[] = {"sw", "wolff", "cell-sw", "cell-wolff",
                                             "frame+2*wolff"};

/* Far from any finite-size effect, where the improved estimators gain most. */
START_TEST(improved_estimators_agree_with_plain_ones) {
    smc_results *plain = results_of("size=40x24 beta=0.8 steps=2e4 seed=2");
    smc_results *results =
        results_of("size=40x24 beta=0.8 update=%s steps=2e4 measure=improved", SIGNED_UPDATES[_i]);
    assert_agrees(results, "chi_improved", estimate_of(plain, "chi").mean,
                  estimate_of(plain, "chi").error);
    assert_agrees(results, "chi_prime_improved", estimate_of(plain, "chi_prime").mean,
                  estimate_of(plain, "chi_prime").error);
    ck_assert_double_lt(estimate_of(results, "chi_improved").error,
                        estimate_of(results, "chi").error);
    smc_results_free(plain);
    smc_results_free(results);
}
END_TEST

/* Table II of the paper, at L = 32. */
static const double PAPER_TAU[][2] = {{1.25, 8.8}, {1.35, 12.4}, {1.5, 8.8}};

START_TEST(over_heat_bath_decorrelates_as_in_the_paper) {
    smc_results *results = results_of("size=32 beta=%g update=ohb steps=6e4", PAPER_TAU[_i][0]);
    ck_assert_double_eq_tol(estimate_of(results, "chi").tau_int / PAPER_TAU[_i][1], 1, 0.25);
    smc_results_free(results);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, chains_match_bessel_functions, CHAINS);
    tcase_add_test(tests, effective_mass_allows_for_the_wrap);
    ADD_LOOP(tests, single_precision_adds_no_bias_at_the_fifth_digit, PRECISE_UPDATES);
    ADD_LOOP(tests, free_spins_have_unit_susceptibility, FREE_MODELS);
    ADD_LOOP(tests, critical_ising_matches_the_exact_solution, CRITICAL_ISING);
    ADD_LOOP(tests, xy_matches_berg, CLUSTER_UPDATES);
    ADD_LOOP(tests, spin_length_does_not_drift, LONG_RUNS);
    ADD_LOOP(tests, improved_estimators_agree_with_plain_ones, SIGNED_UPDATES);
    ADD_LOOP(tests, over_heat_bath_decorrelates_as_in_the_paper, PAPER_TAU);
}
