/* The mass gap of strips against transfer matrices, and Sigma from synthetic pairs. */
#include "helpers/helpers.h"

#include <gsl/gsl_randist.h>
#include <sigmamc/step_scaling.h>
#include <string.h>

enum { WIDTH = 4, ROWS = 1 << WIDTH, STATES = ROWS * ROWS };

static int overlap(unsigned a, unsigned b) {
    return WIDTH - 2 * __builtin_popcount(a ^ b);
}

static unsigned turned(unsigned row, int sites) {
    return (row << sites | row >> (WIDTH - sites)) % ROWS;
}

/* Of the Ising transfer matrix from rows (a, b) to (b, c), among vectors that are even or odd under
 * a flip of all spins. */
static double leading_eigenvalue(double k1, double k2, int parity) {
    double vector[STATES] = {1};
    vector[STATES - 1] = parity;
    double value = 0;
    for (int iteration = 0; iteration < 100; iteration++) {
        double next[STATES] = {0};
        for (unsigned state = 0; state < STATES; state++) {
            const unsigned b = state / ROWS;
            const unsigned c = state % ROWS;
            for (unsigned a = 0; a < ROWS; a++)
                next[state] +=
                    vector[a * ROWS + b] * exp(k1 * (overlap(b, c) + overlap(c, turned(c, 1))) +
                                               k2 * (overlap(a, c) + overlap(c, turned(c, 2))));
        }
        value = next[0];
        for (unsigned state = 0; state < STATES; state++)
            vector[state] = (next[state] + parity * next[STATES - 1 - state]) / (2 * value);
    }
    return value;
}

static double ising_coupling(double k1, double k2) {
    return WIDTH * log(leading_eigenvalue(k1, k2, 1) / leading_eigenvalue(k1, k2, -1));
}

/* Runs and frees the simulation. `results` may be NULL. */
static smc_status try_strip(smc_sim *sim, smc_strip *strip, smc_results **results,
                            smc_error *error) {
    smc_analysis *analysis = smc_analysis_create();
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_analysis_add_sim(analysis, sim, NULL), SMC_OK);
    if (results) ck_assert_int_eq(smc_sim_results(sim, results, NULL), SMC_OK);
    const smc_status status = smc_strip_of(analysis, strip, error);
    smc_analysis_free(analysis);
    smc_sim_free(sim);
    return status;
}

static smc_strip strip_of(smc_sim *sim, smc_results **results) {
    smc_strip strip;
    smc_error error;
    ck_assert_msg(try_strip(sim, &strip, results, &error) == SMC_OK, "%s", error.message);
    return strip;
}

#define CORRELATION "measure=correlation max-distance=7 "
#define OPEN_STRIP CORRELATION "size=4x1024 boundary=periodic,open "

static const struct {
    const char *shape;
    double beta, c1, c2;
} ISING[] = {{"size=4x1024 boundary=periodic,open steps=8000", 0.42, 1, 0},
             {"size=1024x4 boundary=open,periodic steps=8000", 0.37, 4.0 / 3, -1.0 / 12},
             {"size=4x1024 steps=8000", 0.37, 4.0 / 3, -1.0 / 12},
             /* The shortest that is accepted, where the ends count most. */
             {"size=4x32 boundary=periodic,open steps=1e5", 0.37, 4.0 / 3, -1.0 / 12}};

START_TEST(ising_strips_have_the_gap_of_their_transfer_matrix) {
    const double k1 = ISING[_i].beta * ISING[_i].c1;
    const double k2 = ISING[_i].beta * ISING[_i].c2;
    smc_results *results = NULL;
    const smc_strip strip =
        strip_of(sim_of(CORRELATION "model=ising %s beta=%g couplings=%.17g,%.17g", ISING[_i].shape,
                        ISING[_i].beta, ISING[_i].c1, ISING[_i].c2),
                 &results);
    const double exact = ising_coupling(k1, k2);
    ck_assert_double_eq_tol(strip.u, exact, TOLERANCE * strip.error);
    ck_assert_str_eq(strip.warning, "");
    /* Planted: beta is off by 1%, or the mass is taken where excited states still count. */
    ck_assert_double_gt(fabs(strip.u - ising_coupling(1.01 * k1, 1.01 * k2)),
                        TOLERANCE * strip.error);
    ck_assert_double_gt(fabs(pull_of(results, "m_eff_0", exact / WIDTH, 0)), TOLERANCE);
    smc_results_free(results);
}
END_TEST

START_TEST(uncoupled_chains_have_the_gap_of_the_rotor) {
    const smc_strip strip = strip_of(sim_of(OPEN_STRIP "links=0,1:1 beta=4 steps=3000"), NULL);
    ck_assert_double_eq_tol(strip.u, -WIDTH * log(1 / tanh(4) - 0.25), TOLERANCE * strip.error);
    ck_assert_double_lt(strip.error, 0.02 * strip.u);
}
END_TEST

/* With a local update, so that an error without autocorrelation would be three times too small. */
START_TEST(the_errors_of_u_and_of_its_drift_cover) {
    enum { SEEDS = 100 };
    const double exact = ising_coupling(0.38, 0);
    double pull = 0;
    double pull_squared = 0;
    double drift_squared = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        const smc_strip strip =
            strip_of(sim_of(CORRELATION "size=4x128 boundary=periodic,open model=ising beta=0.38 "
                                        "action=standard update=heatbath therm=200 steps=3000 "
                                        "seed=%d",
                            seed),
                     NULL);
        pull += (strip.u - exact) / strip.error / SEEDS;
        pull_squared += pow((strip.u - exact) / strip.error, 2) / SEEDS;
        drift_squared += strip.drift * strip.drift / SEEDS;
    }
    ck_assert_double_lt(fabs(pull), TOLERANCE / sqrt(SEEDS));
    ck_assert_double_eq_tol(pull_squared, 1, TOLERANCE * sqrt(2.0 / SEEDS));
    ck_assert_double_eq_tol(drift_squared, 1, TOLERANCE * sqrt(2.0 / SEEDS));
}
END_TEST

/* In these chains G has a second, alternating term that decays slowly. */
START_TEST(a_mass_that_still_drifts_has_a_warning) {
    const smc_strip strip =
        strip_of(sim_of(OPEN_STRIP "model=ising links=0,1:0.15;0,2:1 beta=1 steps=3000"), NULL);
    ck_assert_ptr_nonnull(strstr(strip.warning, "excited states"));
}
END_TEST

static const struct {
    const char *words, *reason;
} REFUSED[] = {{"size=4x64 beta=1", "--measure correlation"},
               {CORRELATION "size=4x64 beta=1 boundary=open", "periodic across"},
               {CORRELATION "size=4x64 beta=1 field=0.1", "no field"},
               {CORRELATION "size=4x31 beta=1", "8 times as long"},
               {CORRELATION "size=6x64 beta=1", "--max-distance 9"},
               {CORRELATION "size=4x64 beta=0.1", "lost in the noise"},
               {CORRELATION "size=4x32 beta=1.5", "periodic ends"}};

START_TEST(what_gives_no_mass_is_refused) {
    smc_strip strip;
    smc_error error;
    ck_assert_int_eq(try_strip(sim_of("steps=1000 %s", REFUSED[_i].words), &strip, NULL, &error),
                     SMC_INVALID);
    ck_assert_msg(strstr(error.message, REFUSED[_i].reason), "%s", error.message);
}
END_TEST

static double sigma_of(double u) {
    return u + 0.11 * u * u + 0.07 * u * u * u;
}

static smc_strip_pair noisy_pair(gsl_rng *rng, double u) {
    return (smc_strip_pair){
        .narrow = {.width = 8, .u = u + gsl_ran_gaussian(rng, 1e-3), .error = 1e-3},
        .wide = {.u = sigma_of(u) + gsl_ran_gaussian(rng, 1e-3), .error = 1e-3}};
}

/* On both sides of 1.06, on one side, and alone. The last of each is too far to count. */
static const double TUNED[][3] = {{1.045, 1.07, 1.3}, {1.07, 1.09, 0.9}, {1.0603, 2, 0.5}};

START_TEST(mistuned_pairs_are_brought_to_the_common_coupling) {
    enum { TRIALS = 1000 };
    gsl_rng *rng = test_rng(3);
    double pull = 0;
    double pull_squared = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        smc_strip_pair pairs[3];
        for (int i = 0; i < 3; i++) pairs[i] = noisy_pair(rng, TUNED[_i][i]);
        smc_step step;
        ck_assert_int_eq(smc_step_of(pairs, 3, 1.06, &step, NULL), SMC_OK);
        ck_assert_int_eq(step.pairs, _i < 2 ? 2 : 1);
        ck_assert_int_eq(smc_step_of(pairs, 3, 1.7, &(smc_step){0}, NULL), SMC_INVALID);
        pull += (step.sigma - sigma_of(1.06)) / step.error / TRIALS;
        pull_squared += pow((step.sigma - sigma_of(1.06)) / step.error, 2) / TRIALS;
    }
    ck_assert_double_lt(fabs(pull), TOLERANCE / sqrt(TRIALS));
    /* A lone pair's error allows for a slope that this curve does not have. */
    ck_assert_double_lt(pull_squared, 1 + TOLERANCE * sqrt(2.0 / TRIALS));
    ck_assert_double_gt(pull_squared, _i < 2 ? 1 - TOLERANCE * sqrt(2.0 / TRIALS) : 0.5);
    gsl_rng_free(rng);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, ising_strips_have_the_gap_of_their_transfer_matrix, ISING);
    tcase_add_test(tests, uncoupled_chains_have_the_gap_of_the_rotor);
    tcase_add_test(tests, the_errors_of_u_and_of_its_drift_cover);
    tcase_add_test(tests, a_mass_that_still_drifts_has_a_warning);
    ADD_LOOP(tests, what_gives_no_mass_is_refused, REFUSED);
    ADD_LOOP(tests, mistuned_pairs_are_brought_to_the_common_coupling, TUNED);
}
