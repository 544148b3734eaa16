/* Manual use of a simulation: steps, spins, beta and samples. */
#include "helpers/helpers.h"

#include <string.h>
#include <unistd.h>

static uint64_t checksum_of(const smc_sim *sim) {
    return smc_lattice_checksum(&sim->chain->lattice);
}

static double measured(smc_sim *sim, const char *name) {
    smc_results *results = NULL;
    ck_assert_int_eq(smc_sim_measure(sim, &results, NULL), SMC_OK);
    const double value = estimate_of(results, name).mean;
    smc_results_free(results);
    return value;
}

static const char *const MODELS[] = {
    "size=12x20 model=xy beta=0.9", "size=5x9x7 model=ising beta=0.2 update=3*wolff",
    "size=70x66 model=potts3 beta=1 threads=2", "size=16 beta=1.3 update=ohb measure=topology"};

START_TEST(manual_steps_are_those_of_a_run) {
    smc_sim *run = sim_of("%s steps=30", MODELS[_i]);
    smc_sim *hand = sim_of("%s", MODELS[_i]);
    ck_assert_int_eq(smc_sim_run(run, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_sim_thermalise(hand, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_sim_step(hand, 1, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_sim_step(hand, 29, NULL, NULL, NULL), SMC_OK);
    ck_assert_uint_eq(checksum_of(hand), checksum_of(run));
    ck_assert_double_eq(measured(hand, "E1"), smc_series_row(&run->record->series, 29)[SMC_E1]);

    smc_sim *other = sim_of("%s seed=2", MODELS[_i]);
    float *spins = spins_of(run);
    (void)measured(other, "chi");
    ck_assert_int_eq(smc_sim_set_spins(other, spins, smc_sim_spins(run, NULL, 0), NULL), SMC_OK);
    ck_assert_uint_eq(checksum_of(other), checksum_of(run));
    ck_assert_double_eq(measured(other, "chi"), smc_series_row(&run->record->series, 29)[SMC_CHI]);
    free(spins);
    smc_sim_free(other);
    smc_sim_free(hand);
    smc_sim_free(run);
}
END_TEST

static const struct {
    const char *model, *complaint;
    float value;
} BAD_SPINS[] = {{"xy", "NaN", NAN},
                 {"xy", "length 1.1", 1.1F},
                 {"ising", "length 0", 0},
                 {"potts3", "colour from 0 to 2", 3},
                 {"potts3", "colour", 0.5F}};

START_TEST(bad_spins_are_refused_and_change_nothing) {
    smc_sim *sim = sim_of("size=4 beta=1 start=cold model=%s", BAD_SPINS[_i].model);
    const uint64_t before = checksum_of(sim);
    const size_t count = smc_sim_spins(sim, NULL, 0);
    float *spins = spins_of(sim);
    smc_error error;
    ck_assert_int_eq(smc_sim_set_spins(sim, spins, count - 1, &error), SMC_INVALID);
    spins[count / 2] = BAD_SPINS[_i].value;
    ck_assert_int_eq(smc_sim_set_spins(sim, spins, count, &error), SMC_INVALID);
    ck_assert_msg(strstr(error.message, BAD_SPINS[_i].complaint) && strstr(error.message, "site 8"),
                  "%s", error.message);
    ck_assert_uint_eq(checksum_of(sim), before);
    free(spins);
    smc_sim_free(sim);
}
END_TEST

/* On a long Ising chain E1 = tanh beta. */
START_TEST(a_new_beta_gives_a_result_of_its_own_ensemble) {
    smc_sim *sim =
        sim_of("model=ising action=standard dim=1 size=500 beta=0.2 steps=3000 update=%s",
               _i ? "heatbath" : "auto");
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_sim_set(sim, "beta", "-1", NULL), SMC_INVALID);
    ck_assert_int_eq(smc_sim_set(sim, "size", "9", NULL), SMC_INVALID);
    ck_assert_uint_eq(sim->record->series.rows, 3000);
    ck_assert_int_eq(smc_sim_set(sim, "beta", "0.8", NULL), SMC_OK);
    ck_assert_uint_eq(sim->record->series.rows, 0);
    smc_results *results = finish(sim);
    ck_assert_double_eq(smc_results_fact(results, "beta"), 0.8);
    assert_agrees(results, "E1", tanh(0.8), 0);
    smc_results_free(results);
}
END_TEST

START_TEST(a_simulation_with_a_run_file_refuses_manual_changes) {
    char directory[] = "/tmp/sigmamc-manual-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(directory));
    smc_sim *sim = sim_of("size=4 beta=1 steps=10 therm=0 output=%s/run.h5", directory);
    ck_assert_int_eq(smc_sim_step(sim, 1, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    float *spins = spins_of(sim);
    ck_assert_int_eq(smc_sim_step(sim, 1, NULL, NULL, NULL), SMC_INVALID);
    ck_assert_int_eq(smc_sim_set(sim, "beta", "2", NULL), SMC_INVALID);
    ck_assert_int_eq(smc_sim_set_spins(sim, spins, 48, NULL), SMC_INVALID);
    ck_assert_int_eq(smc_sim_sample(sim, 1, 1, spins, NULL, NULL, NULL), SMC_INVALID);
    ck_assert_int_eq(unlink(sim->record->settings.output), 0);
    free(spins);
    smc_sim_free(sim);
    ck_assert_int_eq(rmdir(directory), 0);
}
END_TEST

/* The mean of a link's product over a batch from a chain, and its correlation between samples. */
static void examine_chain(uint64_t every, double *pull, double *correlation) {
    enum { SITES = 64, SAMPLES = 4000 };
    static float batch[SAMPLES][SITES];
    smc_sim *sim = sim_of("model=ising action=standard dim=1 size=64 beta=1 update=sw start=cold");
    ck_assert_int_eq(smc_sim_sample(sim, SAMPLES, every, *batch, NULL, NULL, NULL), SMC_OK);
    ck_assert_ptr_null(smc_sim_warning(sim, 0));
    smc_sim_free(sim);
    double sum = 0;
    double square = 0;
    double product = 0;
    double before = 0;
    for (int i = 0; i < SAMPLES; i++) {
        double excess = -tanh(1);
        for (int x = 0; x < SITES; x++) excess += batch[i][x] * batch[i][(x + 1) % SITES] / SITES;
        sum += excess, square += excess * excess, product += excess * before, before = excess;
    }
    *pull = sum / sqrt(square);
    *correlation = product / square * sqrt(SAMPLES);
}

START_TEST(samples_are_in_equilibrium_and_independent) {
    double pull = 0;
    double correlation = 0;
    examine_chain(0, &pull, &correlation);
    ck_assert_double_lt(fabs(pull), TOLERANCE);
    ck_assert_double_lt(fabs(correlation), TOLERANCE);
    examine_chain(1, &pull, &correlation);
    ck_assert_double_gt(correlation, TOLERANCE);
}
END_TEST

static int stop(const smc_progress *progress, void *unused) {
    (void)unused;
    return !progress->thermalising;
}

START_TEST(a_monitor_stops_steps_and_a_metastable_state_is_named) {
    smc_sim *sim = sim_of("size=64 model=potts20 beta=1.705 start=cold");
    ck_assert_double_eq(measured(sim, "E1"), 1);
    ck_assert_int_eq(smc_sim_thermalise(sim, stop, NULL, NULL), SMC_OK);
    ck_assert_ptr_nonnull(strstr(smc_sim_warning(sim, 0), "metastable"));
    ck_assert_int_eq(smc_sim_step(sim, UINT32_MAX, stop, NULL, NULL), SMC_STOPPED);
    smc_sim_free(sim);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, manual_steps_are_those_of_a_run, MODELS);
    ADD_LOOP(tests, bad_spins_are_refused_and_change_nothing, BAD_SPINS);
    tcase_add_loop_test(tests, a_new_beta_gives_a_result_of_its_own_ensemble, 0, 2);
    tcase_add_test(tests, a_simulation_with_a_run_file_refuses_manual_changes);
    tcase_add_test(tests, samples_are_in_equilibrium_and_independent);
    tcase_add_test(tests, a_monitor_stops_steps_and_a_metastable_state_is_named);
}
