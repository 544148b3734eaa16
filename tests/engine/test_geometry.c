/* One measurement on any lattice, against plain sums over the same spins. */
#include "helpers/plain_model.h"
#include "support/base/text.h"

#include <complex.h>
#include <string.h>

enum { N = 3, MOST_WALLS = 300 };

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

/* G(t) along an axis, from walls that are summed site by site. */
static double plain_correlation(const plain_model *m, const float *spins, int axis, int t) {
    double complex wall[MOST_WALLS][N] = {{0}};
    for (int site = 0; site < plain_volume(m); site++) {
        double turns = 0;
        for (int mu = 0; mu < m->dim; mu++)
            turns += m->wavevector[mu] * plain_coordinate(m, site, mu);
        for (int c = 0; c < N; c++)
            wall[plain_coordinate(m, site, axis)][c] +=
                cexp(2 * M_PI * I * turns) * spins[N * site + c];
    }
    const int side = m->side[axis];
    const bool open = m->boundary[axis] == 'o';
    const int first = open ? side / 8 : 0;
    const int pairs = open ? side - 2 * first - t : side;
    double sum = 0;
    for (int s = first; s < first + pairs; s++)
        for (int c = 0; c < N; c++) sum += creal(conj(wall[s][c]) * wall[(s + t) % side][c]);
    return sum / pairs * side / plain_volume(m);
}

static void assert_axis(const smc_results *results, const plain_model *parts, int count,
                        const float *spins, int axis) {
    char name[32];
    double sum[4] = {0}; /* chi', and G at three distances */
    for (const plain_model *m = parts; m < parts + count; m++) {
        sum[0] += (structure_factor(m, spins, axis, 1) + structure_factor(m, spins, axis, -1)) / 2;
        for (int t = 0; t < 3; t++) sum[1 + t] += plain_correlation(m, spins, axis, t);
    }
    (void)snprintf(name, sizeof name, "chi_prime_%c", "xyzt"[axis]);
    if (parts->boundary[axis] == 'p') assert_near(results, name, sum[0]);
    for (int t = 0; t < 3 && 2 * t <= parts->side[axis] && parts->boundary[axis] != 'a'; t++) {
        (void)snprintf(name, sizeof name, "G_%c_%d", "xyzt"[axis], t);
        assert_near(results, name, sum[1 + t]);
    }
}

/* Each system as it is, and with two more wavevectors. */
START_TEST(each_axis_and_several_wavevectors_equal_plain_sums) {
    const int count = _i % 2 ? 3 : 1;
    plain_model part[3] = {SYSTEMS[_i / 2].model};
    gsl_rng *rng = test_rng(_i + 1);
    plain_set_links(part, SYSTEMS[_i / 2].links, 1, rng);
    char wavevectors[512] = "";
    for (int i = 0; i < count; i++) {
        part[i] = part[0];
        for (int mu = 0; mu < part->dim; mu++) {
            const double steps = (double)gsl_rng_uniform_int(rng, part->side[mu]);
            if (i) part[i].wavevector[mu] = steps / part->side[mu];
            smc_append(wavevectors, sizeof wavevectors, "%s%.17g", mu ? "," : ";",
                       part[i].wavevector[mu]);
        }
    }
    gsl_rng_free(rng);
    char words[1024];
    smc_sim *sim =
        sim_of("%s wavevector=%s beta=1 measure=correlation extra-columns=axes threads=3 tile=200",
               plain_words(part, SYSTEMS[_i / 2].links, words), wavevectors);
    smc_results *results = NULL;
    ck_assert_int_eq(smc_sim_step(sim, 3, NULL, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_sim_measure(sim, &results, NULL), SMC_OK);
    float *spins = spins_of(sim);
    double chi = 0;
    double chi_prime = 0;
    for (int i = 0; i < count; i++) {
        chi += structure_factor(&part[i], spins, 0, 0);
        chi_prime += one_step_away(&part[i], spins);
    }
    assert_near(results, "chi", chi);
    assert_near(results, "chi_prime", chi_prime);
    for (int axis = 0; axis < part->dim; axis++) assert_axis(results, part, count, spins, axis);
    double along_field = 0;
    for (int site = 0; site < plain_volume(part); site++) along_field += spins[(ptrdiff_t)N * site];
    assert_near(results, "m_parallel", along_field / plain_volume(part));
    free(spins);
    smc_results_free(results);
    smc_sim_free(sim);
}
END_TEST

/* Onsager: the mass along x is 2 (K_x* - K_y), with the dual coupling tanh K = exp(-2 K*). */
START_TEST(unequal_axes_have_the_exact_ising_masses) {
    const double beta = 0.5;
    const double coupling[2] = {0.3, 1};
    smc_results *results = results_of("size=32x48 model=ising links=1,0:0.3;0,1:1 beta=0.5 "
                                      "measure=correlation max-distance=4 steps=40000");
    const char *const name[2] = {"m_eff_x_1", "m_eff_y_3"};
    for (int mu = 0; mu < 2; mu++)
        assert_agrees(results, name[mu],
                      -log(tanh(beta * coupling[mu])) - 2 * beta * coupling[1 - mu], 0);
    smc_results_free(results);
}
END_TEST

/* On a chain G(t) = exp(-m t), so xi = 1 / (2 sinh(m/2)). Across the chains there is no
 * correlation. */
START_TEST(decoupled_chains_have_their_own_length) {
    smc_results *results = results_of("size=40x6 model=ising links=1,0:1;0,1:0 beta=1 steps=20000");
    assert_agrees(results, "xi_x", 1 / (2 * sinh(-log(tanh(1)) / 2)), 1e-3);
    assert_agrees(results, "chi_prime_y", exp(2), 1e-3);
    smc_results_free(results);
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
    const smc_series *series = &sim[0]->record->series;
    ck_assert_mem_eq(series->value, sim[1]->record->series.value,
                     series->rows * series->columns * sizeof(double));
    for (int i = 0; i < 2; i++) smc_sim_free(sim[i]);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_measurement_equals_plain_sums, SYSTEMS);
    tcase_add_loop_test(tests, each_axis_and_several_wavevectors_equal_plain_sums, 0,
                        2 * SMC_COUNT(SYSTEMS));
    tcase_add_test(tests, unequal_axes_have_the_exact_ising_masses);
    tcase_add_test(tests, decoupled_chains_have_their_own_length);
    ADD_LOOP(tests, growth_agrees_with_labelling, SAME_BITS);
}
