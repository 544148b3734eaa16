/* Runs of several chains: their errors, their comparison, and their manual use. */
#include "helpers/helpers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SEEDS = 400, RING = 16 };

typedef struct {
    double covered; /* the share of results within one error of the exact value */
    double bias;    /* of their mean, in its standard error */
    int warned;     /* results that are said to be out of equilibrium */
} coverage;

/* chi of an Ising ring, from its transfer matrix. */
static coverage cover_ring(const char *options, bool same_seeds) {
    const double t = tanh(0.5);
    const double exact = (1 + t) * (1 - pow(t, RING)) / ((1 - t) * (1 + pow(t, RING)));
    coverage found = {0};
    for (int seed = 1; seed <= SEEDS; seed++) {
        smc_sim *sim = sim_of("size=%d dim=1 model=ising action=standard beta=0.5 update=heatbath "
                              "seed=%d %s",
                              RING, seed, options);
        for (size_t k = 0; same_seeds && k < sim->count; k++) sim->chains[k]->seed = (uint64_t)seed;
        smc_results *results = finish(sim);
        const double pull = pull_of(results, "chi", exact, 0);
        found.covered += (fabs(pull) < 1) / (double)SEEDS;
        found.bias += pull / sqrt(SEEDS);
        found.warned +=
            warns(results, "drifts") || warns(results, "metastable") || warns(results, "disagree");
        smc_results_free(results);
    }
    return found;
}

static double deviation_from_68_percent(coverage found) {
    return fabs(found.covered - 0.6827) / sqrt(0.6827 * 0.3173 / SEEDS);
}

static const char *const POOLS[] = {"chains=2 steps=2001", "chains=16 steps=2000 therm=30",
                                    "chains=4 target-error=chi=5%"};

START_TEST(pooled_errors_cover_68_percent) {
    const coverage found = cover_ring(POOLS[_i], false);
    ck_assert_double_lt(deviation_from_68_percent(found), TOLERANCE);
    ck_assert_double_lt(fabs(found.bias), TOLERANCE);
    ck_assert_int_le(found.warned, SEEDS / 100);
}
END_TEST

START_TEST(chains_with_one_seed_fail_that_test) {
    ck_assert_double_gt(deviation_from_68_percent(cover_ring("chains=4 steps=400 therm=20", true)),
                        TOLERANCE);
}
END_TEST

/* In the first two, the cold start stays ordered and the hot one disordered. */
static const struct {
    const char *options;
    bool stuck;
} STARTS[] = {{"size=32 model=potts64 beta=2.24 chains=2 steps=2000", true},
              {"size=32 model=potts64 beta=2.24 chains=8 steps=800 therm=100", true},
              {"size=32 model=potts64 beta=2.6 chains=2 steps=2000 start=mixed", false},
              {"size=8 model=potts3 beta=1 chains=8 steps=8000", false}};

START_TEST(chains_in_different_states_give_a_warning) {
    smc_results *results = finish(sim_of("%s", STARTS[_i].options));
    ck_assert_int_eq(warns(results, "metastable"), STARTS[_i].stuck);
    ck_assert_int_eq(warns(results, "from a cold start"), STARTS[_i].stuck);
    smc_results_free(results);
}
END_TEST

START_TEST(a_transient_shows_in_many_short_chains) {
    smc_results *results = finish(sim_of("size=8 beta=0.5 update=heatbath start=cold therm=0 "
                                         "chains=64 steps=2560"));
    ck_assert(warns(results, "the start of the series differs"));
    smc_results_free(results);
}
END_TEST

START_TEST(the_first_chain_is_the_run_with_one_chain) {
    smc_sim *one = sim_of("size=8 beta=1 steps=34");
    smc_sim *three = sim_of("size=8 beta=1 steps=100 chains=3 threads=2");
    ck_assert(!smc_sim_run(one, NULL, NULL, NULL) && !smc_sim_run(three, NULL, NULL, NULL));
    ck_assert_uint_eq(three->record[0].cursor.checksum, one->record->cursor.checksum);
    ck_assert_uint_eq(three->record[1].series.rows, 33);
    ck_assert_uint_eq(three->record[2].series.rows, 33);
    smc_sim_free(one);
    smc_sim_free(three);
}
END_TEST

static int stop_at_once(const smc_progress *progress, void *stops) {
    (void)progress;
    return ++*(int *)stops;
}

START_TEST(stops_within_a_step_change_nothing) {
    static const char OPTIONS[] = "size=6 beta=1 update=5*wolff chains=3 target-error=E1=1%";
    smc_sim *sim = sim_of("%s threads=2", OPTIONS);
    int stops = 0;
    while (smc_sim_run(sim, stop_at_once, &stops, NULL) == SMC_STOPPED) continue;
    smc_results *results[] = {finish(sim), finish(sim_of("%s", OPTIONS))};
    ck_assert_int_gt(stops, 1000);
    ck_assert_double_eq(estimate_of(results[0], "chi").mean, estimate_of(results[1], "chi").mean);
    smc_results_free(results[0]);
    smc_results_free(results[1]);
}
END_TEST

enum { FLOATS = 4 * 4 * 3 };

START_TEST(each_chain_gives_a_sample_in_turn) {
    smc_sim *sim = sim_of("size=4 beta=1 chains=3 threads=2");
    float batch[5][FLOATS];
    float spins[FLOATS];
    ck_assert_int_eq(smc_sim_sample(sim, 5, 0, batch[0], NULL, NULL, NULL), SMC_OK);
    for (size_t k = 0; k < 2; k++) {
        ck_assert_uint_eq(smc_sim_chain_spins(sim, k, spins, FLOATS), FLOATS);
        ck_assert_mem_eq(spins, batch[3 + k], sizeof spins);
        ck_assert_mem_ne(batch[k], batch[3 + k], sizeof spins);
    }
    ck_assert_uint_eq(smc_sim_chain_spins(sim, 3, spins, FLOATS), 0);
    smc_sim_free(sim);
}
END_TEST

START_TEST(changes_reach_every_chain) {
    smc_sim *sim = sim_of("size=4 beta=0.1 chains=auto threads=3 steps=3000");
    float spins[2][FLOATS];
    ck_assert_uint_eq(sim->count, 3);
    (void)smc_sim_spins(sim, spins[0], FLOATS);
    ck_assert_int_eq(smc_sim_set_spins(sim, spins[0], FLOATS, NULL), SMC_OK);
    (void)smc_sim_chain_spins(sim, 2, spins[1], FLOATS);
    ck_assert_mem_eq(spins[0], spins[1], sizeof *spins);
    ck_assert_int_eq(smc_sim_step(sim, 1, NULL, NULL, NULL), SMC_OK);
    (void)smc_sim_chain_spins(sim, 2, spins[1], FLOATS);
    ck_assert_mem_ne(spins[0], spins[1], sizeof *spins);
    ck_assert_int_eq(smc_sim_set(sim, "beta", "1", NULL), SMC_OK);
    smc_results *results[] = {finish(sim), finish(sim_of("size=4 beta=1 seed=2"))};
    const smc_estimate alone = estimate_of(results[1], "E1");
    ck_assert_double_eq(smc_results_fact(results[0], "chains"), 3);
    assert_agrees(results[0], "E1", alone.mean, alone.error);
    smc_results_free(results[0]);
    smc_results_free(results[1]);
}
END_TEST

static const struct {
    const char *options;
    size_t chains;
    int side_by_side;
} CHOICES[] = {{"size=16 threads=8 chains=auto", 8, 8},
               {"size=16 threads=1 chains=auto", 1, 1},
               {"size=16 threads=8 chains=auto steps=1000", 2, 2},
               {"size=1024 threads=2 chains=auto", 1, 1},
               {"size=512 threads=8 chains=2", 2, 1}};

START_TEST(threads_go_where_they_gain_most) {
    smc_sim *sim = sim_of("beta=1 %s", CHOICES[_i].options);
    ck_assert_uint_eq(sim->count, CHOICES[_i].chains);
    ck_assert_int_eq(sim->chain_threads, CHOICES[_i].side_by_side);
    smc_sim_free(sim);
}
END_TEST

static const struct {
    const char *options;
    bool noticed;
} IDLE[] = {{"size=16 threads=8", true},
            {"size=16 threads=8 chains=2", true},
            {"size=16 threads=8 chains=8", false},
            {"size=16 threads=1", false},
            {"size=512 threads=4", false}};

START_TEST(a_long_run_with_idle_threads_gets_a_notice) {
    smc_sim *sim = sim_of("beta=1 %s", IDLE[_i].options);
    ck_assert_ptr_null(smc_sim_notice(sim));
    sim->record->timing.step_seconds = 60;
    ck_assert_int_eq(smc_sim_notice(sim) != NULL, IDLE[_i].noticed);
    smc_sim_free(sim);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, pooled_errors_cover_68_percent, POOLS);
    tcase_add_test(tests, chains_with_one_seed_fail_that_test);
    ADD_LOOP(tests, chains_in_different_states_give_a_warning, STARTS);
    tcase_add_test(tests, a_transient_shows_in_many_short_chains);
    tcase_add_test(tests, the_first_chain_is_the_run_with_one_chain);
    tcase_add_test(tests, stops_within_a_step_change_nothing);
    tcase_add_test(tests, each_chain_gives_a_sample_in_turn);
    tcase_add_test(tests, changes_reach_every_chain);
    ADD_LOOP(tests, threads_go_where_they_gain_most, CHOICES);
    ADD_LOOP(tests, a_long_run_with_idle_threads_gets_a_notice, IDLE);
}
