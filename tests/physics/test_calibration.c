/* Whether error bars and warnings mean what they say. */
#include "data/observables/results.h"
#include "helpers/helpers.h"
#include "physics/reference.h"

#include <string.h>

enum { SEEDS = 400 };

static const char *const LENGTHS[] = {"update=sw steps=4000", "update=wolff steps=6000",
                                      "update=auto target-error=xi=1%", "update=auto steps=2000"};

START_TEST(intervals_cover_the_true_value) {
    const reference_row *row = &REFERENCE[1]; /* thirty times as precise as one run */
    double covered[2] = {0};
    int warned = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        smc_results *results = results_of("%s %s seed=%d", row->settings, LENGTHS[_i], seed);
        covered[0] += fabs(pull_of(results, "chi", row->value[0][0], 0)) < 1;
        covered[1] += fabs(pull_of(results, "xi", row->value[2][0], 0)) < 1;
        warned += smc_results_warning(results, 0) != NULL;
        if (strstr(LENGTHS[_i], "target"))
            ck_assert_double_le(estimate_of(results, "xi").error,
                                0.01 * estimate_of(results, "xi").mean);
        smc_results_free(results);
    }
    printf("%s: chi covered in %.1f%%, xi in %.1f%%; %d of %d runs warned\n", LENGTHS[_i],
           100 * covered[0] / SEEDS, 100 * covered[1] / SEEDS, warned, SEEDS);
    for (int k = 0; k < 2; k++)
        ck_assert_double_eq_tol(covered[k] / SEEDS, 0.683, 3.5 * sqrt(0.683 * 0.317 / SEEDS));
    ck_assert_int_le(warned, SEEDS / 100);
}
END_TEST

static const smc_kernels *sound_kernels;

/* Drops one in a hundred of the bonds between neighbours. */
static void biased_bonds(const smc_rule *rule, smc_tile words, const smc_bonds *bonds) {
    sound_kernels->spins[SMC_IN_FLOATS].make_bonds(rule, words, bonds);
    for (uint32_t word = words.begin; word < words.end; word++)
        for (int link = 0; link < rule->links; link += 2) {
            const uint64_t victim =
                smc_stream_below(smc_stream_skip(rule->tail, 100 + (uint32_t)link), word, 100);
            if (victim < SMC_WORD) smc_bond_plane(bonds, link)[word] &= ~((uint64_t)1 << victim);
        }
}

START_TEST(a_bond_probability_wrong_by_one_percent_is_caught) {
    const reference_row *row = &REFERENCE[3];
    /* Cells have fewer of those bonds; both lengths put the signal far beyond the threshold. */
    smc_sim *sim =
        sim_of("%s %s", row->settings, _i ? "update=cell-sw steps=1.2e5" : "update=sw steps=2e4");
    sound_kernels = sim->chain->kernels;
    smc_kernels biased = *sound_kernels;
    biased.spins[SMC_IN_FLOATS].make_bonds = biased_bonds;
    sim->chain->kernels = &biased;
    smc_results *results = finish(sim);
    printf("planted bias: the self-check is off by %.0f standard errors\n",
           smc_results_self_check(results));
    ck_assert(warns(results, "self-check fails"));
    ck_assert_double_gt(fabs(pull_of(results, "E1", row->value[3][0], row->value[3][1])),
                        TOLERANCE);
    smc_results_free(results);
}
END_TEST

static const char *const STARTS[] = {"update=sw start=cold", "update=sw start=hot",
                                     "update=wolff start=hot", "update=ohb start=cold"};

/* The very first measurement of each run, averaged over seeds, must be in equilibrium. */
START_TEST(automatic_thermalisation_reaches_equilibrium) {
    enum { RUNS = 40 };
    const reference_row *row = &REFERENCE[5];
    double first[2][RUNS];
    for (int seed = 0; seed < RUNS; seed++) {
        smc_results *results =
            results_of("%s %s steps=1 seed=%d", row->settings, STARTS[_i], 100 * _i + seed);
        first[0][seed] = estimate_of(results, "chi").mean;
        first[1][seed] = estimate_of(results, "E1").mean;
        smc_results_free(results);
    }
    for (int k = 0; k < 2; k++) {
        const double mean = smc_mean(first[k], RUNS);
        double variance = 0;
        for (int seed = 0; seed < RUNS; seed++)
            variance += pow(first[k][seed] - mean, 2) / (RUNS - 1);
        ck_assert_double_eq_tol(mean, row->value[k ? 3 : 0][0], TOLERANCE * sqrt(variance / RUNS));
    }
}
END_TEST

static const struct {
    const char *settings, *warning;
} DOUBTFUL[] = {
    {"size=64 beta=1.5 update=sw steps=200", "too short"},
    {"size=128 beta=1.7 update=wolff therm=0 steps=2000", "drifts"},
    {"size=64 beta=1.3 update=metropolis therm=0 steps=3000", "drifts"},
    {"size=3x3 model=potts3 couplings=-1,0 beta=6 steps=30000 seed=4", "a few rare events"},
    {"size=8 beta=1 steps=2", "too few"},
    {"size=8 beta=1e4 model=ising steps=100", "never changed"},
    {"size=8 beta=1e7 steps=100 therm=10", "single precision"},
    {"size=8 beta=1 couplings=-1,0.1 steps=1000 measure=correlation", "cannot be estimated"},
    {"size=8 beta=1 steps=1000 target-error=chi=0.01%", "target error was not reached"}};

START_TEST(undecided_runs_say_so) {
    smc_results *results = results_of("%s", DOUBTFUL[_i].settings);
    ck_assert_msg(warns(results, DOUBTFUL[_i].warning), "no warning '%s'", DOUBTFUL[_i].warning);
    smc_results_free(results);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, intervals_cover_the_true_value, LENGTHS);
    tcase_add_loop_test(tests, a_bond_probability_wrong_by_one_percent_is_caught, 0, 2);
    ADD_LOOP(tests, automatic_thermalisation_reaches_equilibrium, STARTS);
    ADD_LOOP(tests, undecided_runs_say_so, DOUBTFUL);
}
