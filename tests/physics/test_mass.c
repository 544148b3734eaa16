/* The fitted mass against exact gaps. None of these points served to set the rule for the range. */
#include "helpers/helpers.h"

#include <stdlib.h>
#include <string.h>

/* Along the links of coupling k, in the disordered phase of the square Ising model (Onsager). */
static double ising_mass(double k, double across) {
    return -log(tanh(k)) - 2 * across;
}

static double ising_square(double scale) {
    return ising_mass(0.37 * scale, 0.37 * scale);
}

static double ising_along_x(double scale) {
    return ising_mass(0.5 * scale, 0.2 * scale);
}

static double ising_along_y(double scale) {
    return ising_mass(0.2 * scale, 0.5 * scale);
}

static double heisenberg_chain(double scale) {
    return -log(1 / tanh(5 * scale) - 1 / (5 * scale));
}

/* The energy of a fermion of momentum q, for the same model (Kaufman). */
static double fermion_energy(double k, double q) {
    return acosh(cosh(2 * k) / tanh(2 * k) - cos(q));
}

static double ising_strip(double scale) {
    enum { WIDTH = 5 };
    const double k = 0.39 * scale;
    double gap = ising_mass(k, k) / 2;
    for (int i = 1; i < 2 * WIDTH; i++)
        gap += (i % 2 ? 0.5 : -0.5) * fermion_energy(k, M_PI * i / WIDTH);
    return gap;
}

/* The products of neighbours form a chain in a field, with a transfer matrix T of order 2. G has
 * two terms, from the eigenvalues of diag(1, -1) T. */
static double chain_with_two_states(double scale) {
    const double k1 = 0.35 * scale;
    const double k2 = 0.45 * scale;
    return log((cosh(k1) + sqrt(pow(sinh(k1), 2) + exp(-4 * k2))) /
               (sinh(k1) + sqrt(pow(cosh(k1), 2) - exp(-4 * k2))));
}

typedef struct {
    const char *settings, *name;
    double (*exact)(double scale_of_beta);
} known_mass;

#define UNEQUAL "size=32x16 model=ising links=1,0:0.5;0,1:0.2 beta=1 steps=1e5"

static const known_mass EXACT[] = {
    {"size=40 model=ising action=standard beta=0.37 steps=3e4", "mass", ising_square},
    {UNEQUAL, "mass_x", ising_along_x},
    {UNEQUAL, "mass_y", ising_along_y},
    {"dim=1 size=4096 max-distance=24 action=standard beta=5 steps=6000", "mass", heisenberg_chain},
    {"dim=1 size=64 boundary=open action=standard beta=5 steps=2e5", "mass", heisenberg_chain}};

START_TEST(the_mass_is_the_exact_gap) {
    const known_mass *row = &EXACT[_i];
    smc_results *results = results_of("measure=correlation %s", row->settings);
    assert_agrees(results, row->name, row->exact(1), 0);
    /* Planted: beta is off by 3%. */
    ck_assert_double_gt(fabs(pull_of(results, row->name, row->exact(1.03), 0)), TOLERANCE);
    smc_results_free(results);
}
END_TEST

START_TEST(the_mass_is_in_true_distances) {
    smc_results *results = results_of(
        "size=24 lattice=triangular model=ising beta=0.21 steps=4e4 measure=correlation");
    const smc_estimate effective = estimate_of(results, "m_eff_2");
    assert_agrees(results, "mass", effective.mean, effective.error);
    ck_assert_double_lt(estimate_of(results, "mass").error, 0.015 * effective.mean);
    smc_results_free(results);
}
END_TEST

/* The names are those of effective masses that excited states bias. */
static const known_mass COVERED[] = {
    {"size=5x64 boundary=periodic,open max-distance=20 model=ising action=standard beta=0.39 "
     "update=heatbath steps=6000",
     NULL, ising_strip},
    {"dim=1 size=256 max-distance=28 model=ising couplings=0.35,0.45 beta=1 update=sw steps=2000",
     "m_eff_2", chain_with_two_states},
    {"dim=1 size=128 max-distance=20 action=standard beta=5 update=frame target-error=mass=3%",
     NULL, heisenberg_chain},
    /* The cluster estimator is skewed, and a plain correlated fit would be too high. */
    {"size=32 model=ising action=standard beta=0.37 extra-columns=cluster-estimators steps=1000",
     NULL, ising_square}};

START_TEST(the_error_of_the_mass_covers) {
    enum { SEEDS = 400 };
    const known_mass *row = &COVERED[_i];
    double found = 0;
    double covered = 0;
    double mean_pull = 0;
    double biased_covered = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        smc_results *results =
            results_of("measure=correlation therm=200 %s seed=%d", row->settings, seed);
        const double pull = pull_of(results, "mass", row->exact(1), 0);
        found += isfinite(pull);
        covered += fabs(pull) < 1;
        mean_pull += isfinite(pull) ? pull : 0;
        if (row->name) biased_covered += fabs(pull_of(results, row->name, row->exact(1), 0)) < 1;
        smc_results_free(results);
    }
    printf("%s: a plateau in %.0f, covered in %.1f%%, mean pull %.2f\n", row->settings, found,
           100 * covered / found, mean_pull / found);
    ck_assert_double_gt(found, 0.9 * SEEDS);
    ck_assert_double_eq_tol(covered / found, 0.683, 3.5 * sqrt(0.683 * 0.317 / found));
    ck_assert_double_lt(fabs(mean_pull / found), 0.3);
    ck_assert_double_lt(biased_covered / SEEDS, 0.2);
}
END_TEST

static const struct {
    const char *settings, *words;
} SAID[] = {{"size=32 beta=1 steps=4000", "t = "},
            {"size=32 beta=1 steps=100", "too few independent measurements"},
            {"size=16 beta=0.02 steps=1000", "lost in the noise"},
            {"size=16 model=ising beta=0.6 steps=1000", "a longer lattice"},
            {"size=64 beta=1.2 max-distance=3 steps=1000", "--max-distance"}};

START_TEST(the_output_gives_the_range_or_the_reason) {
    smc_results *results = results_of("measure=correlation %s", SAID[_i].settings);
    char *table = smc_results_table(results);
    char *json = smc_results_json(results);
    ck_assert_ptr_nonnull(strstr(table, SAID[_i].words));
    ck_assert_ptr_nonnull(strstr(json, _i ? SAID[_i].words : "\"fit_range\""));
    ck_assert(isnan(estimate_of(results, "mass").mean) == (_i > 0));
    free(table);
    free(json);
    smc_results_free(results);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, the_mass_is_the_exact_gap, EXACT);
    tcase_add_test(tests, the_mass_is_in_true_distances);
    ADD_LOOP(tests, the_error_of_the_mass_covers, COVERED);
    ADD_LOOP(tests, the_output_gives_the_range_or_the_reason, SAID);
}
