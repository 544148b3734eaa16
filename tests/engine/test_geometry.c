/* One measurement on any lattice, against plain sums over the same spins. */
#include "helpers/plain_model.h"

#include <complex.h>
#include <string.h>

enum { N = 3 };

static const struct {
    plain_model model;
    const char *links;
} SYSTEMS[] = {{{2, {6, 21}, "pp", .wavevector = {1.0 / 3, 1.0 / 3}}, "triangular"},
               {{2, {70, 9}, "op", .wavevector = {0.3, 2.0 / 9}}, "triangular"},
               {{3, {4, 9, 9}, "app", .wavevector = {0.125, 0, 1.0 / 9}}, "bcc"},
               {{3, {5, 18, 7}, "pop", .field = 0}, "fcc"},
               {{3, {9, 4, 20}, "ppp", .wavevector = {0, 0.5, 0.25}}, "random"},
               {{4, {3, 7, 4, 5}, "opap", .field = 0}, "random"},
               {{2, {300, 5}, "pa", .wavevector = {0.5, 0}}, "symanzik"}};

static const double ROOT_HALF = 0.70710678118654752;
static const double ROOT_THIRD = 0.57735026918962576;

/* Cartesian primitive vectors. */
static void set_basis(const char *name, double basis[4][4]) {
    for (int i = 0; i < 16; i++) {
        const bool same = i / 4 == i % 4;
        const bool cubic = i / 4 < 3 && i % 4 < 3;
        basis[i / 4][i % 4] = strcmp(name, "bcc") == 0   ? cubic * (same ? -ROOT_THIRD : ROOT_THIRD)
                              : strcmp(name, "fcc") == 0 ? (cubic && !same) * ROOT_HALF
                                                         : same;
    }
    if (strcmp(name, "triangular") == 0) basis[1][0] = -0.5, basis[1][1] = sqrt(0.75);
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

/* H with the far end of each link turned by twist.d in the plane (a, a + 1). */
static double twisted_energy(const plain_model *m, const float *spins, const double *twist_a_step,
                             int a) {
    double energy = 0;
    for (int site = 0; site < plain_volume(m); site++)
        for (int l = 0; l < m->links; l++) {
            int sign = 0;
            const float *there = spins + (ptrdiff_t)N * plain_neighbour(m, site, l, &sign);
            const float *here = spins + (ptrdiff_t)N * site;
            double angle = 0;
            for (int mu = 0; mu < m->dim; mu++) angle += twist_a_step[mu] * m->offset[l][mu];
            const double complex turned = cexp(I * angle) * (there[a] + I * there[(a + 1) % N]);
            energy -= m->coupling[l] * sign *
                      (creal(conj(here[a] + I * here[(a + 1) % N]) * turned) +
                       (double)here[(a + 2) % N] * there[(a + 2) % N]);
        }
    return energy;
}

/* (H'' - H'^2)/V at beta = 1, by finite differences, along each direction that is not open. */
static double plain_helicity(const plain_model *m, const char *name, const float *spins) {
    const double step = 1e-4;
    double basis[4][4];
    double unit[4][4];
    set_basis(name, basis);
    double sum = 0;
    int directions = 0;
    for (int k = 0; k < m->dim; k++) {
        if (m->boundary[k] == 'o') continue;
        double *e = memcpy(unit[directions], basis[k], sizeof basis[k]);
        for (int j = 0; j < directions; j++)
            for (int i = 0; i < 4; i++) e[i] -= dot(basis[k], unit[j]) * unit[j][i];
        const double length = sqrt(dot(e, e));
        for (int i = 0; i < 4; i++) e[i] /= length;
        directions++;
        for (int a = 0; a < N; a++) {
            double energy[3];
            for (int way = 0; way < 3; way++) {
                double twist[4];
                for (int mu = 0; mu < 4; mu++) twist[mu] = (way - 1) * step * dot(e, basis[mu]);
                energy[way] = twisted_energy(m, spins, twist, a);
            }
            sum += (energy[0] - 2 * energy[1] + energy[2] - pow((energy[2] - energy[0]) / 2, 2)) /
                   (step * step);
        }
    }
    return sum / (N * directions * plain_volume(m));
}

static double structure_factor(const plain_model *m, const float *spins, int axis, int steps) {
    double complex sum[N] = {0};
    for (int site = 0; site < plain_volume(m); site++) {
        double turns = (double)steps * plain_coordinate(m, site, axis) / m->side[axis];
        for (int mu = 0; mu < m->dim; mu++)
            turns += m->wavevector[mu] * plain_coordinate(m, site, mu);
        for (int c = 0; c < N; c++) sum[c] += cexp(2 * M_PI * I * turns) * spins[N * site + c];
    }
    return creal(sum[0] * conj(sum[0]) + sum[1] * conj(sum[1]) + sum[2] * conj(sum[2])) /
           plain_volume(m);
}

static double one_step_away(const plain_model *m, const float *spins) {
    int longest = 0;
    for (int mu = 0; mu < m->dim; mu++)
        longest = SMC_MAX(longest, m->boundary[mu] == 'p' ? m->side[mu] : 0);
    double sum = 0;
    int terms = 0;
    for (int i = 0; i < 2 * m->dim; i++)
        if (m->boundary[i / 2] == 'p' && m->side[i / 2] == longest)
            sum += structure_factor(m, spins, i / 2, i % 2 ? 1 : -1), terms++;
    return sum / terms;
}

static void assert_near(const smc_results *results, const char *name, double expected) {
    const double found = estimate_of(results, name).mean;
    ck_assert_msg(fabs(found - expected) < 1e-4 * (1 + fabs(expected)), "%s is %.9g, not %.9g",
                  name, found, expected);
}

START_TEST(a_measurement_equals_plain_sums) {
    plain_model model = SYSTEMS[_i].model;
    gsl_rng *rng = test_rng(_i + 1);
    plain_set_links(&model, SYSTEMS[_i].links, 1, rng);
    gsl_rng_free(rng);
    char words[1024];
    smc_sim *sim = sim_of("%s beta=1 measure=helicity threads=3 tile=200",
                          plain_words(&model, SYSTEMS[_i].links, words));
    smc_results *results = NULL;
    ck_assert_int_eq(smc_sim_step(sim, 3, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_sim_measure(sim, &results, NULL), SMC_OK);
    float *spins = spins_of(sim);
    assert_near(results, "energy",
                twisted_energy(&model, spins, (double[4]){0}, 0) / plain_volume(&model));
    assert_near(results, "chi", structure_factor(&model, spins, 0, 0));
    assert_near(results, "chi_prime", one_step_away(&model, spins));
    assert_near(results, "helicity", plain_helicity(&model, SYSTEMS[_i].links, spins));
    free(spins);
    smc_results_free(results);
    smc_sim_free(sim);
}
END_TEST

static const char *const SAME_BITS[] = {
    "size=67x40 lattice=triangular field=0.02 boundary=open,periodic beta=0.9",
    "size=9x20x11 lattice=fcc model=ising boundary=antiperiodic,open,periodic beta=0.11",
    "size=30x50 model=potts4 links=1,0:1;0,1:0.8;2,-1:-0.2;-2,2:0.1 field=-0.01 beta=1.3",
    "size=7x9x30 model=xy links=2,-2,0:0.3;-1,2,1:0.5;0,1,0:1;1,1,-2:0.4 beta=0.7"};

/* Growth keeps the sums by differences, and must find the cluster that labelling finds. */
START_TEST(growth_agrees_with_labelling) {
    smc_sim *sim[2];
    for (int i = 0; i < 2; i++)
        sim[i] = sim_of("%s update=wolff therm=0 threads=%d tile=%d", SAME_BITS[_i], 1 + 2 * i,
                        i ? 130 : 100000);
    for (int step = 0; step < 600; step++)
        for (int i = 0; i < 2; i++) {
            sim[i]->chain->wolff_plan.limit = i ? SMC_ISOLATED_RUN : UINT32_MAX;
            ck_assert_uint_eq(smc_sim_advance(sim[i], 1, 1000), 1);
        }
    const smc_series *series = &sim[0]->record.series;
    ck_assert_mem_eq(series->value, sim[1]->record.series.value,
                     series->rows * series->columns * sizeof(double));
    for (int i = 0; i < 2; i++) smc_sim_free(sim[i]);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_measurement_equals_plain_sums, SYSTEMS);
    ADD_LOOP(tests, growth_agrees_with_labelling, SAME_BITS);
}
