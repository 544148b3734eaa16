/* Floods and labels must flip the same clusters, on random lattices. One thread floods; eight
 * label. */
#include "helpers/helpers.h"
#include "support/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { TEXT = 512 };

static int below(gsl_rng *rng, int bound) {
    return (int)gsl_rng_uniform_int(rng, (unsigned long)bound);
}

/* From 512 sites on, so that eight threads have a tile each. */
static void add_box(gsl_rng *rng, int dim, bool has_signs, char *text) {
    static const int SIDES[] = {3, 4, 5, 8, 9, 16, 17, 18, 31, 32, 33, 34, 49, 64, 65};
    static const char *const BOUNDARIES[] = {"periodic", "periodic", "open", "antiperiodic"};
    int side[SMC_MAX_DIM] = {0};
    for (double volume = 0; volume < 512 || volume > 6000;) {
        volume = 1;
        for (int mu = 0; mu < dim; mu++)
            volume *= side[mu] =
                dim == 1 ? 512 + below(rng, 99) : SIDES[below(rng, (int)SMC_COUNT(SIDES))];
    }
    smc_append(text, TEXT, " dim=%d", dim);
    for (int mu = 0; mu < dim; mu++) smc_append(text, TEXT, "%s%d", mu ? "x" : " size=", side[mu]);
    for (int mu = 0; mu < dim; mu++)
        smc_append(text, TEXT, "%s%s",
                   mu ? "," : " boundary=", BOUNDARIES[below(rng, 3 + has_signs)]);
}

/* Offsets are numbered in base 5, and those above the middle point forwards. Returns sum |c|. */
static double add_links(gsl_rng *rng, int dim, char *text) {
    const int middle = (int)pow(5, dim) / 2;
    const int count = dim == 1 ? 2 : 2 + below(rng, 4);
    double sum = 0;
    for (int l = 0; l < count; l++) {
        const double coupling = l == 1 ? -0.2 : l == 3 ? 0.1 : 1;
        int number = middle + 1 + l * (middle / count) + below(rng, middle / count);
        for (int mu = 0; mu < dim; mu++, number /= 5)
            smc_append(text, TEXT, "%s%d", mu ? "," : l ? ";" : " links=", number % 5 - 2);
        smc_append(text, TEXT, ":%g", coupling);
        sum += fabs(coupling);
    }
    return sum;
}

static uint64_t checksum_of(const char *model, const char *threads, double *cluster_size) {
    smc_sim *sim = sim_of("%s %s update=largest-sw+wolff therm=0 steps=12", model, threads);
    sim->chain->team_size.fixed = true;
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    const uint64_t checksum = smc_lattice_checksum(&sim->chain->lattice);
    smc_results *results = finish(sim);
    *cluster_size = strstr(model, "field=0 ") ? estimate_of(results, "cluster_size").mean : 0;
    smc_results_free(results);
    return checksum;
}

START_TEST(floods_and_labels_flip_the_same_clusters) {
    static const char *const MODELS[] = {"ising", "xy", "potts3"};
    gsl_rng *rng = test_rng((unsigned long)_i);
    const int dim = _i % 13 ? 2 + _i % 3 : 1;
    const int kind = below(rng, 3);
    char model[TEXT] = "";
    smc_append(model, TEXT, "model=%s start=cold field=%g", MODELS[kind], below(rng, 4) ? 0 : 3e-4);
    add_box(rng, dim, kind < 2, model);
    const double strength = add_links(rng, dim, model);
    smc_append(model, TEXT, " beta=%g",
               (0.6 + 1.5 * gsl_rng_uniform(rng)) * (kind ? 2 : 1) / strength);
    double size[2];
    const uint64_t labelled = checksum_of(model, "threads=8 tile=1", &size[0]);
    for (size_t k = 0; kernel_set(k); k++) {
        ck_assert_int_eq(setenv("SIGMAMC_ISA", kernel_set(k)->name, 1), 0);
        ck_assert_msg(checksum_of(model, "threads=1", &size[1]) == labelled && size[0] == size[1],
                      "%s, %s", kernel_set(k)->name, model);
    }
    ck_assert_int_eq(unsetenv("SIGMAMC_ISA"), 0);
    gsl_rng_free(rng);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, floods_and_labels_flip_the_same_clusters, 0, 80);
}
