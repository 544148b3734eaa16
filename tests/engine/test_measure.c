/* The last row of a run against the definitions, applied to its last spins in double precision. */
#include "helpers/helpers.h"

#include <stdlib.h>

static const char *const CASES[] = {"size=20 beta=1.2 update=sw tile=100 threads=3",
                                    "size=67x9 beta=1.2 update=wolff",
                                    "size=9x67 beta=1 update=ohb",
                                    "size=5x7x7 beta=0.5 model=O5 update=cell-frame tile=60",
                                    "size=3x4x4x3 beta=0.3 model=ising update=cell-wolff",
                                    "size=1030 dim=1 beta=2 model=xy update=wolff",
                                    "size=9x8x8 beta=0.6 model=O4 update=balanced-frame",
                                    "size=130x20 beta=0.2 model=ising update=wolff",
                                    "size=50x60 beta=0.5 update=cell-wolff",
                                    "size=18 beta=1 model=potts5 update=wolff",
                                    "size=6x8x8 beta=0.8 model=potts64 update=sw"};

static double product(const smc_model *model, const float *spins, size_t a, size_t b,
                      bool simplex) {
    const size_t n = (size_t)model->components;
    if (model->kind == &smc_potts)
        return spins[a] == spins[b] ? 1 : simplex ? -1.0 / (model->channels - 1) : 0;
    double sum = 0;
    for (size_t c = 0; c < n; c++) sum += (double)spins[a * n + c] * spins[b * n + c];
    return sum;
}

/* G(t) for every t along the longest directions, from all pairs of sites. */
static void correlate(const smc_model *model, const float *spins, double *g) {
    const size_t volume = (size_t)smc_model_volume(model);
    const size_t side = smc_model_longest_side(model);
    int directions = 0;
    size_t stride = 1;
    for (int mu = 0; mu < model->dim; stride *= model->side[mu++]) {
        if (model->side[mu] != side) continue;
        directions++;
        for (size_t a = 0; a < volume; a++)
            for (size_t b = 0; b < volume; b++)
                g[(b / stride % side + side - a / stride % side) % side] +=
                    product(model, spins, a, b, true);
    }
    for (size_t t = 0; t < side; t++) g[t] /= (double)volume * directions;
}

static void assert_column(const smc_series *series, const char *name, double expected) {
    const size_t column = smc_series_find(series, name);
    ck_assert_uint_lt(column, series->columns);
    ck_assert_double_eq_tol(smc_series_row(series, series->rows - 1)[column], expected,
                            5e-6 * (1 + fabs(expected)));
}

START_TEST(rows_follow_the_definitions) {
    smc_sim *sim = sim_of("%s therm=0 steps=300 measure=correlation max-distance=2", CASES[_i]);
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    const smc_model *model = &sim->record->settings.model;
    const uint32_t side = smc_model_longest_side(model);
    float *spins = spins_of(sim);
    double g[1030] = {0};
    correlate(model, spins, g);
    double chi = 0;
    double chi_prime = 0;
    for (uint32_t t = 0; t < side; t++) {
        chi += g[t];
        chi_prime += g[t] * cos(2 * M_PI * t / side);
    }
    double links[SMC_REACH] = {0};
    const double volume = smc_model_volume(model);
    for (size_t site = 0; site < (size_t)volume; site++)
        for (int i = 0; i < SMC_REACH * model->dim; i++)
            links[i % 2] +=
                product(model, spins, site, site_along(model, site, i / 2, i % 2 + 1), false) /
                (volume * model->dim);
    const smc_series *series = &sim->record->series;
    assert_column(series, "chi", chi);
    assert_column(series, "chi_prime", chi_prime);
    assert_column(series, "E1", links[0]);
    assert_column(series, "E2", links[1]);
    assert_column(series, "G_0", g[0]);
    assert_column(series, "G_2", g[2]);
    free(spins);
    smc_sim_free(sim);
}
END_TEST

/* Berg and Luescher's signed area of a spherical triangle. */
static double area(const float *a, const float *b, const float *c) {
    double volume = 0;
    double sum = 1;
    for (int i = 0; i < 3; i++) {
        volume += a[i] * ((double)b[(i + 1) % 3] * c[(i + 2) % 3] -
                          (double)b[(i + 2) % 3] * c[(i + 1) % 3]);
        sum += (double)a[i] * b[i] + (double)b[i] * c[i] + (double)c[i] * a[i];
    }
    return 2 * atan2(volume, sum);
}

START_TEST(charge_equals_the_summed_areas) {
    smc_sim *sim =
        sim_of("size=%s beta=%g update=heatbath therm=0 steps=5 measure=topology seed=%d tile=100",
               _i % 2 ? "37x20" : "20x37", 0.05 * _i, _i);
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    const smc_model *model = &sim->record->settings.model;
    float *spins = spins_of(sim);
    double total = 0;
    for (size_t a = 0; a < (size_t)smc_model_volume(model); a++) {
        const size_t b = site_along(model, a, 0, 1);
        const size_t c = site_along(model, b, 1, 1);
        total += area(spins + 3 * a, spins + 3 * b, spins + 3 * c) +
                 area(spins + 3 * a, spins + 3 * c, spins + 3 * site_along(model, a, 1, 1));
    }
    assert_column(&sim->record->series, "Q", total / (4 * M_PI));
    free(spins);
    smc_sim_free(sim);
}
END_TEST

static void take_charge(smc_worker *worker, void *charge) {
    smc_topology.measure(worker, NULL, charge);
}

static int charge_of(const smc_sim *sim) {
    double charge = NAN;
    smc_chain_work(sim->chain, take_charge, &charge);
    return (int)charge;
}

/* North at the centre, which is a site, and south outside a circle; it winds `_i` times. */
START_TEST(an_instanton_has_its_winding_number) {
    enum { SIDE = 32 };
    static float spins[SIDE * SIDE][3];
    for (int site = 0; site < SIDE * SIDE; site++) {
        const int x = site % SIDE - SIDE / 2;
        const int y = site / SIDE - SIDE / 2;
        const double polar = M_PI * fmin(hypot(x, y) / 12, 1);
        spins[site][0] = (float)(sin(polar) * cos(_i * atan2(y, x)));
        spins[site][1] = (float)(sin(polar) * sin(_i * atan2(y, x)));
        spins[site][2] = (float)cos(polar);
    }
    smc_sim *sim = sim_of("size=%d beta=1 start=cold", SIDE);
    ck_assert_int_eq(charge_of(sim), 0);
    smc_lattice_set_spins(&sim->chain->lattice, (float *)spins);
    ck_assert_int_eq(charge_of(sim), _i);
    smc_sim_free(sim);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, rows_follow_the_definitions, CASES);
    tcase_add_loop_test(tests, charge_equals_the_summed_areas, 0, 20);
    tcase_add_loop_test(tests, an_instanton_has_its_winding_number, -2, 3);
}
