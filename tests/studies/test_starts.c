/* Metastable states, and the notices about parameters. */
#include "helpers/helpers.h"

#include <string.h>

/* The transition is at beta = ln(1 + sqrt q): 2.197 for q = 64. */
static const struct {
    const char *settings;
    bool metastable;
} STATES[] = {{"model=potts64 size=32 beta=2.24", true},
              {"model=potts64 size=32 beta=2.17 start=cold", true},
              {"model=potts10 size=12x12x12 beta=0.92", true},
              {"model=potts64 size=32 beta=1.5", false},
              {"model=potts3 size=16 beta=1", false},
              {"model=potts3 size=16 beta=9", false},
              {"model=ising size=16 beta=0.44 couplings=-1,0", false},
              {"size=12 beta=2 couplings=1,-0.2", false}};

START_TEST(starts_that_disagree_are_reported) {
    for (int seed = 0; seed < (STATES[_i].metastable ? 1 : 20); seed++) {
        smc_results *results = results_of("%s steps=10 seed=%d", STATES[_i].settings, seed);
        ck_assert_msg(warns(results, "--start mixed") == STATES[_i].metastable, "seed %d", seed);
        smc_results_free(results);
    }
}
END_TEST

START_TEST(a_mixed_start_finds_the_stable_phase) {
    smc_results *results =
        results_of("model=potts64 size=32x24 beta=%g start=mixed steps=2000", _i ? 2.26 : 2.14);
    ck_assert_double_eq_tol(estimate_of(results, "E1").mean, _i ? 0.98 : 0.14, 0.03);
    smc_results_free(results);
}
END_TEST

static const char *const NOTICES[][2] = {{"model=ising", "--action standard"},
                                         {"model=XY", "--action standard"},
                                         {"model=ising couplings=-1,0", "staggered"},
                                         {"couplings=1,-0.3", "modulated"},
                                         {"model=ising action=symanzik", NULL},
                                         {"model=O1", NULL},
                                         {"model=potts3", NULL},
                                         {"couplings=1,-0.2", NULL}};

START_TEST(traps_get_a_notice) {
    smc_params *params = params_of("size=8 beta=1 %s", NOTICES[_i][0]);
    const char *notice = smc_params_notice(params, 0);
    ck_assert(NOTICES[_i][1] ? notice && strstr(notice, NOTICES[_i][1]) : !notice);
    ck_assert_ptr_null(smc_params_notice(params, 1));
    smc_params_free(params);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, starts_that_disagree_are_reported, STATES);
    tcase_add_loop_test(tests, a_mixed_start_finds_the_stable_phase, 0, 2);
    ADD_LOOP(tests, traps_get_a_notice, NOTICES);
}
