/* The choice between the plain and the cluster estimators, and what follows from it. */
#include "data/observables/results.h"
#include "helpers/helpers.h"

#include <gsl/gsl_sf_bessel.h>
#include <sigmamc/analysis.h>
#include <sigmamc/reweight.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DISORDERED "size=32 action=standard beta=1.1 "

static bool says_cluster(const smc_results *results) {
    char *table = smc_results_table(results);
    char *json = smc_results_json(results);
    const bool cluster = strstr(table, "cluster for chi, chi_prime, xi") != NULL;
    ck_assert_ptr_nonnull(strstr(json, cluster ? "\"chi\": \"cluster\"" : "\"chi\": \"plain\""));
    free(table);
    free(json);
    return cluster;
}

static const struct {
    const char *settings;
    bool cluster;
} CHOICES[] = {{DISORDERED, true},
               {DISORDERED "therm=200", true},
               {DISORDERED "chains=3 measure=improved", true},
               {"size=48 model=potts4 beta=1", true},
               {"size=8x8x8x8 model=O4 action=standard beta=0.4", true},
               {"size=32 lattice=triangular model=xy beta=0.35", true},
               {DISORDERED "therm=199", false},
               {DISORDERED "update=largest-frame measure=improved", false},
               {DISORDERED "extra-columns=none", false},
               {DISORDERED "field=0.01", false},
               {"size=32 couplings=-1,0 beta=1.1", false},
               {"size=32 model=ising beta=0", false},
               {"size=4x256 action=standard beta=1.5", false},
               {"size=32 model=ising action=standard beta=0.6", false},
               /* Critical points. */
               {"size=32 model=ising action=standard beta=0.440687", false},
               {"size=32 model=potts3 beta=1.00505", false},
               {"size=32 model=xy action=standard beta=1.12", false},
               {"size=12x12x12 action=standard beta=0.693", false},
               {"size=6x6x6x6 model=ising action=standard beta=0.1497 therm=500", false}};

START_TEST(clusters_are_chosen_where_the_lattice_is_large) {
    for (int seed = 1; seed <= 5; seed++) {
        smc_results *results = results_of("%s steps=3 seed=%d", CHOICES[_i].settings, seed);
        ck_assert_msg(says_cluster(results) == CHOICES[_i].cluster, "seed %d", seed);
        smc_results_free(results);
    }
}
END_TEST

static smc_sim *finished(smc_sim *sim) {
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    return sim;
}

static double column_mean(const smc_sim *sim, const char *name) {
    const smc_series *series = &sim->record->series;
    const size_t column = smc_series_find(series, name);
    ck_assert_uint_lt(column, series->columns);
    double sum = 0;
    for (size_t row = 0; row < series->rows; row++) sum += smc_series_row(series, row)[column];
    return sum / (double)series->rows;
}

static void assert_mean(const smc_results *results, const char *name, double expected) {
    ck_assert_double_eq_tol(estimate_of(results, name).mean, expected, 1e-9 * expected);
}

/* The same chain, with the cluster columns asked for by name. */
START_TEST(only_the_chosen_observables_use_the_cluster_columns) {
    static const char *const SAME[][2] = {{"chi", "chi_improved"},
                                          {"chi_prime", "chi_prime_improved"},
                                          {"xi", "xi_improved"},
                                          {"G_3", "G_improved_3"},
                                          {"mass", "mass_improved"},
                                          {"binder", "binder"},
                                          {"magnetisation", "magnetisation"},
                                          {"chi_connected", "chi_connected"}};
    smc_sim *sim = finished(sim_of(DISORDERED "therm=200 steps=1000 measure=correlation"));
    smc_results *asked = results_of(DISORDERED "therm=200 steps=1000 update=balanced-frame "
                                               "measure=correlation,improved");
    assert_mean(asked, "chi", column_mean(sim, "chi"));
    assert_mean(asked, "G_3", column_mean(sim, "G_3"));
    smc_results *chosen = finish(sim);
    for (size_t i = 0; i < SMC_COUNT(SAME); i++)
        assert_mean(chosen, SAME[i][0], estimate_of(asked, SAME[i][1]).mean);
    ck_assert_double_lt(3 * estimate_of(chosen, "xi").error, estimate_of(asked, "xi").error);
    ck_assert_int_ne(smc_results_get(chosen, "G_improved_3", &(smc_estimate){0}, NULL), SMC_OK);
    smc_results_free(chosen);
    smc_results_free(asked);
}
END_TEST

START_TEST(replicas_that_chose_differently_pool_their_plain_columns) {
    smc_analysis *analysis = smc_analysis_create();
    double chi = 0;
    double g = 0;
    for (int k = 0; k < 2; k++) {
        smc_sim *sim = finished(sim_of(DISORDERED "steps=300 measure=correlation therm=%d seed=%d",
                                       k == _i ? 200 : 100, k));
        chi += column_mean(sim, "chi") / 2;
        g += column_mean(sim, "G_2") / 2;
        ck_assert_int_eq(smc_analysis_add_sim(analysis, sim, NULL), SMC_OK);
        smc_sim_free(sim);
    }
    smc_results *results = NULL;
    ck_assert_int_eq(smc_analysis_results(analysis, &results, NULL), SMC_OK);
    ck_assert(!says_cluster(results));
    assert_mean(results, "chi", chi);
    assert_mean(results, "G_2", g);
    smc_results_free(results);
    smc_analysis_free(analysis);
}
END_TEST

START_TEST(reweighting_uses_the_plain_columns) {
    char path[] = "choice-XXXXXX";
    ck_assert_int_eq(close(mkstemp(path)), 0);
    smc_sim *sim =
        finished(sim_of(DISORDERED "steps=1000 measure=correlation output=%s force=true", path));
    smc_survey *survey = NULL;
    ck_assert_int_eq(smc_survey_open(&(const char *){path}, 1, NULL, &survey, NULL), SMC_OK);
    const smc_pool *pool = smc_survey_pool(survey, 0);
    smc_value value;
    static const char *const NAMES[] = {"chi", "chi_prime", "G_2"};
    for (size_t i = 0; i < SMC_COUNT(NAMES); i++) {
        ck_assert_int_eq(smc_pool_value(pool, NAMES[i], 1.1, &value, NULL), SMC_OK);
        ck_assert_double_eq_tol(value.mean, column_mean(sim, NAMES[i]), 1e-6 * value.mean);
    }
    ck_assert_int_eq(smc_pool_value(pool, "mass", 1.1, &value, NULL), SMC_INVALID);
    smc_survey_free(survey);
    smc_results *results = finish(sim);
    ck_assert(says_cluster(results));
    smc_results_free(results);
    ck_assert_int_eq(unlink(path), 0);
}
END_TEST

START_TEST(a_new_beta_brings_a_new_choice) {
    smc_sim *sim = finished(sim_of(DISORDERED "steps=20 measure=correlation"));
    for (int k = 0; k < 2; k++) {
        smc_results *results = NULL;
        ck_assert_int_eq(smc_sim_set(sim, "beta", k ? "1" : "2", NULL), SMC_OK);
        ck_assert_int_eq(smc_sim_results(finished(sim), &results, NULL), SMC_OK);
        ck_assert_int_eq(says_cluster(results), k);
        ck_assert_int_eq(sim->chain->estimators.distances, k ? 17 : 0);
        smc_results_free(results);
    }
    smc_sim_free(sim);
}
END_TEST

/* The XY chain has G(t) = u^t, with u = I1(beta)/I0(beta). */
START_TEST(the_errors_of_the_cluster_estimators_cover) {
    enum { SEEDS = 400, SIDE = 160, NAMES = 5 };
    static const char *const NAME[NAMES] = {"chi", "chi_prime", "xi", "G_5", "mass"};
    const double u = gsl_sf_bessel_I1(2.5) / gsl_sf_bessel_I0(2.5);
    const double exact[NAMES] = {(1 + u) / (1 - u),
                                 (1 - u * u) / (1 + u * u - 2 * u * cos(2 * M_PI / SIDE)),
                                 sqrt(u) / (1 - u), pow(u, 5), -log(u)};
    double covered[NAMES] = {0};
    double planted = 0;
    int warned = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        smc_results *results =
            results_of("dim=1 size=%d model=xy action=standard beta=2.5 measure=correlation "
                       "max-distance=16 %s seed=%d",
                       SIDE, _i ? "target-error=xi=1% chains=2" : "steps=1500", seed);
        for (size_t k = 0; k < NAMES; k++)
            covered[k] += fabs(pull_of(results, NAME[k], exact[k], 0)) < 1;
        planted += fabs(pull_of(results, "xi", 1.015 * exact[2], 0)) < 1;
        warned += !says_cluster(results) || smc_results_warning(results, 0);
        smc_results_free(results);
    }
    for (size_t k = 0; k < NAMES; k++) {
        printf("%s is covered in %.1f%%\n", NAME[k], 100 * covered[k] / SEEDS);
        ck_assert_double_eq_tol(covered[k] / SEEDS, 0.683, 3.5 * sqrt(0.683 * 0.317 / SEEDS));
    }
    ck_assert_double_lt(planted / SEEDS, 0.5);
    ck_assert_int_le(warned, SEEDS / 50);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, clusters_are_chosen_where_the_lattice_is_large, CHOICES);
    tcase_add_test(tests, only_the_chosen_observables_use_the_cluster_columns);
    tcase_add_loop_test(tests, replicas_that_chose_differently_pool_their_plain_columns, 0, 2);
    tcase_add_test(tests, reweighting_uses_the_plain_columns);
    tcase_add_test(tests, a_new_beta_brings_a_new_choice);
    tcase_add_loop_test(tests, the_errors_of_the_cluster_estimators_cover, 0, 2);
}
