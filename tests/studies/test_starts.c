/* Equivalent and metastable states, and the notices about parameters. */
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
        ck_assert_msg(warns(results, "metastable") == STATES[_i].metastable, "seed %d", seed);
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

/* At these temperatures the excitations change chi by less than its error. Stripes have chi = V
 * in one of d directions. A flat interface at x gives M = V (1 - 2x/L), for x = 0 ... L - 1. */
static const struct {
    const char *settings;
    double chi;
} EQUIVALENT[] = {
    {"model=ising size=12 links=1,0:1;0,1:1;1,1:-1;1,-1:-1 wavevector=0,1/2 beta=1.5", 144.0 / 2},
    {"model=O4 size=6 links=1,0:-1;0,1:-1;1,1:-0.8;1,-1:-0.8 wavevector=1/2,0 beta=900", 36.0 / 2},
    {"model=ising action=standard size=5x7x6 boundary=periodic,periodic,antiperiodic beta=1.5 "
     "start=cold therm=100",
     210 * (1.0 / 3 + 2.0 / 3 / 36)},
    {"model=ising action=standard size=6x6x6 boundary=open,antiperiodic,periodic beta=2 "
     "start=cold therm=100 update=wolff",
     216 * (1.0 / 3 + 2.0 / 3 / 36)}};

START_TEST(equivalent_states_are_averaged) {
    for (int seed = 1; seed <= 2; seed++) {
        smc_results *results = results_of("%s steps=3000 seed=%d", EQUIVALENT[_i].settings, seed);
        assert_agrees(results, "chi", EQUIVALENT[_i].chi, 0);
        ck_assert_double_lt(estimate_of(results, "chi").error, 0.05 * EQUIVALENT[_i].chi);
        smc_results_free(results);
    }
}
END_TEST

static const char *const GEOMETRIES[] = {
    "model=O3 lattice=triangular couplings=-1,0 size=6",
    "model=xy lattice=triangular couplings=-1,0 size=4x8 boundary=antiperiodic,periodic",
    "model=ising lattice=fcc couplings=-1,0 size=4x4x4 boundary=antiperiodic",
    "model=ising lattice=bcc size=5x20x5 boundary=open,antiperiodic,open",
    "model=potts3 size=5x17x5 couplings=1,-0.5 field=0.3",
    "model=xy size=7x7 boundary=antiperiodic field=0.5",
    "model=O5 size=3x4x3x4 boundary=antiperiodic,open,antiperiodic,open",
    "model=ising size=77 dim=1 boundary=antiperiodic",
    "model=xy size=96 links=1,0:1;2,1:-1;1,1:1 boundary=antiperiodic,periodic threads=3"};

static double energy_now(smc_sim *sim) {
    smc_results *results = NULL;
    ck_assert_int_eq(smc_sim_measure(sim, &results, NULL), SMC_OK);
    const double energy = estimate_of(results, "energy").mean;
    smc_results_free(results);
    return energy;
}

static void move_once(smc_worker *worker, void *move) {
    smc_symmetry_move_apply(move, worker);
    worker->update_count++;
}

START_TEST(the_symmetry_move_keeps_the_energy_of_random_spins) {
    smc_sim *sim = sim_of("beta=1 %s", GEOMETRIES[_i]);
    ck_assert_ptr_nonnull(sim->symmetry_move[0]);
    const double energy = energy_now(sim);
    int changes = 0;
    for (int i = 0; i < 100; i++) {
        const uint64_t before = smc_lattice_checksum(&sim->chain->lattice);
        smc_chain_work(sim->chain, move_once, sim->symmetry_move[0]);
        changes += smc_lattice_checksum(&sim->chain->lattice) != before;
        ck_assert_double_eq_tol(energy_now(sim), energy, 1e-5);
    }
    ck_assert_int_gt(changes, 60);
    smc_sim_free(sim);
}
END_TEST

static const char *const SOUND[] = {"model=O3", "model=ising action=standard boundary=open",
                                    "model=xy lattice=triangular field=0.1"};

START_TEST(a_ferromagnet_has_no_symmetry_move_and_no_trial) {
    smc_sim *sim = sim_of("size=8 beta=1 %s", SOUND[_i]);
    ck_assert(!sim->symmetry_move[0] && sim->record->cursor.trial_steps == 0);
    smc_sim_free(sim);
}
END_TEST

/* The least twist is pi/L along each axis, and each spin wave adds T/2 to the energy. The next
 * order in T is below the tolerance, and the trapped states lie 0.06 higher. */
START_TEST(a_trapped_twist_is_left_behind) {
    smc_results *results = results_of(
        "model=xy action=standard size=12 beta=15 boundary=antiperiodic steps=500 seed=%d", _i);
    ck_assert_double_eq_tol(estimate_of(results, "energy").mean, -2 * cos(M_PI / 12) + 0.5 / 15,
                            0.003);
    smc_results_free(results);
}
END_TEST

/* At this point of the axial next-nearest-neighbour model, all stacks of bands at least two sites
 * wide are ground states. */
START_TEST(states_of_equal_energy_are_reported) {
    smc_results *results = results_of("model=ising size=12x8 links=1,0:1;0,1:1;0,2:-0.5 beta=4 "
                                      "target-error=energy=1%% steps=2000 seed=%d",
                                      _i);
    ck_assert(warns(results, "metastable") && warns(results, "target error does not count"));
    smc_results_free(results);
}
END_TEST

/* A flip costs the action 8 beta, so about five measurements see one. */
START_TEST(rare_events_in_the_energy_column_are_reported) {
    smc_results *results = results_of("model=ising size=4 links=1,0:1;0,1:1 beta=1.2 steps=5000");
    bool reported = false;
    for (size_t i = 0; smc_results_warning(results, i); i++)
        reported |= strstr(smc_results_warning(results, i), "rare events") &&
                    smc_results_warning_concerns(results, i, "energy") &&
                    smc_results_warning_concerns(results, i, "specific_heat");
    ck_assert(reported);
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
    ADD_LOOP(tests, equivalent_states_are_averaged, EQUIVALENT);
    ADD_LOOP(tests, the_symmetry_move_keeps_the_energy_of_random_spins, GEOMETRIES);
    ADD_LOOP(tests, a_ferromagnet_has_no_symmetry_move_and_no_trial, SOUND);
    tcase_add_loop_test(tests, a_trapped_twist_is_left_behind, 0, 6);
    tcase_add_loop_test(tests, states_of_equal_energy_are_reported, 0, 2);
    tcase_add_test(tests, rare_events_in_the_energy_column_are_reported);
    ADD_LOOP(tests, traps_get_a_notice, NOTICES);
}
