/* The improved estimators of one sweep, against plain sums over its clusters. */
#include "helpers/helpers.h"

#include <stdlib.h>

static const char *const CASES[] = {
    "size=40x40 beta=1.2",
    "size=70x9 beta=1.4",
    "size=9x33 beta=1.5 model=O5 action=standard",
    "size=24x24 beta=0.43 model=ising action=standard",
    "size=30x30 beta=0.3 model=ising action=standard",
    "size=21x21 beta=0.95 model=potts3",
    "size=9x40 beta=1.3 action=standard boundary=periodic,open",
    "size=40x18 beta=1.3 action=standard boundary=periodic,open",
    "size=300 dim=1 beta=9 max-distance=20",
    "size=50x50 beta=0.4 model=ising action=standard max-distance=4",
    "size=7x7x7 beta=0.6 action=standard",
    "size=4x4x4x4 beta=0.3 model=xy action=standard"};

typedef struct {
    smc_recipe recipe;
    smc_measurer measurer;
    double row[128];
} sweep_job;

static void sweep_and_measure(smc_worker *worker, void *context) {
    sweep_job *job = context;
    smc_recipe_apply(&job->recipe, 0, true, worker);
    smc_measure(worker, &job->measurer, job->row);
}

static size_t cluster_numbers(const smc_chain *chain) {
    return smc_forest_nodes(&chain->tiling) + chain->lattice.sites;
}

/* Its root or, after those, the first site of an isolated run. */
static size_t cluster_of(const smc_chain *chain, uint32_t site) {
    const uint32_t root = smc_forest_root_of_site(&chain->forest, site);
    while (chain->forest.runs[site / SMC_WORD].continued >> site % SMC_WORD & 1) site--;
    return root == SMC_NO_NODE ? smc_forest_nodes(&chain->tiling) + site : root;
}

/* wall[root * side + s] for the walls along mu. */
static double *cluster_walls(const smc_chain *chain, int mu) {
    const smc_lattice *lattice = &chain->lattice;
    const size_t side = lattice->model.side[mu];
    double *wall = calloc(cluster_numbers(chain) * side, sizeof *wall);
    ck_assert_ptr_nonnull(wall);
    for (uint32_t site = 0; site < lattice->sites; site++)
        wall[cluster_of(chain, site) * side + site / lattice->stride[mu] % side] +=
            smc_model_has_axes(&lattice->model)
                ? smc_rule_value(chain->workers->rule[0], lattice, site)
                : 1;
    return wall;
}

/* N/V times the sum over the clusters of |sum_s W(s) exp(2 pi i k s / L)|^2. */
static double structure_factor(const smc_chain *chain, int mu, int k) {
    const size_t side = chain->lattice.model.side[mu];
    double *wall = cluster_walls(chain, mu);
    double sum = 0;
    for (size_t root = 0; root < cluster_numbers(chain); root++) {
        double part[2] = {0};
        for (size_t s = 0; s < side; s++) {
            if (wall[root * side + s] == 0) continue;
            part[0] += wall[root * side + s] * cos(2 * M_PI * k * (double)s / (double)side);
            part[1] += wall[root * side + s] * sin(2 * M_PI * k * (double)s / (double)side);
        }
        sum += part[0] * part[0] + part[1] * part[1];
    }
    free(wall);
    return chain->lattice.model.components * sum / chain->volume;
}

static void compare_walls(const smc_chain *chain, const double *found, double tolerance) {
    const smc_model *model = &chain->lattice.model;
    const int mu = chain->estimators.wall_axis;
    const size_t side = model->side[mu];
    const bool open = model->boundary[mu] == SMC_OPEN;
    const size_t first = open ? side / 8 : 0;
    double *wall = cluster_walls(chain, mu);
    for (size_t t = 0; t < chain->estimators.distances; t++) {
        const size_t end = open ? side - first - t : side;
        double sum = 0;
        for (size_t root = 0; root < cluster_numbers(chain); root++)
            for (size_t s = first; s < end; s++)
                sum += wall[root * side + s] * wall[root * side + (s + t) % side];
        ck_assert_double_eq_tol(found[t],
                                model->components * sum / (double)(end - first) * (double)side /
                                    chain->volume,
                                tolerance);
    }
    free(wall);
}

static void compare(const smc_chain *chain, const double *found) {
    const smc_model *model = &chain->lattice.model;
    const smc_axes axes = smc_model_longest_axes(model, SMC_PERIODIC);
    const double chi = structure_factor(chain, 0, 0);
    double chi_prime = 0;
    for (int mu = 0; mu < model->dim; mu++)
        if (axes.mask >> mu & 1) chi_prime += structure_factor(chain, mu, 1) / axes.count;
    ck_assert_double_eq_tol(found[0], chi, 2e-6 * chi);
    ck_assert_double_eq_tol(found[1], chi_prime, 2e-6 * chi);
    compare_walls(chain, found + 2, 2e-6 * chi);
}

/* Each tiling and kernel set must also give the same bits. */
START_TEST(estimators_equal_sums_over_clusters) {
    static const char *const TILINGS[] = {"threads=1", "threads=3 tile=100"};
    double first_row[128];
    for (size_t k = 0; kernel_set(k / 2); k++) {
        smc_sim *sim = sim_of("%s %s update=sw therm=20 steps=1 measure=correlation", CASES[_i],
                              TILINGS[k % 2]);
        ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
        sweep_job job = {
            sim->record->settings.recipe, {.layout = sim->record->settings.layout}, {0}};
        char name[SMC_COLUMN_NAME];
        size_t basics = 0;
        job.measurer.layout.measured = 0;
        while (smc_layout_name(&job.measurer.layout, basics, name)) basics++;
        job.measurer.layout.measured =
            smc_measurement_bit(&smc_improved) | smc_measurement_bit(&smc_improved_correlation);
        sim->chain->kernels = kernel_set(k / 2);
        ck_assert(smc_chain_set_estimators(sim->chain, true, job.measurer.layout.distances));
        for (int sweep = 0; sweep < 6; sweep++) {
            smc_chain_work(sim->chain, sweep_and_measure, &job);
            if (k < 2) compare(sim->chain, job.row + basics);
        }
        if (k == 0) memcpy(first_row, job.row, sizeof first_row);
        ck_assert_mem_eq(job.row, first_row, sizeof first_row);
        smc_sim_free(sim);
    }
}
END_TEST

static const char *const POTTS_UPDATES[] = {"sw", "wolff", "largest-sw"};

START_TEST(potts_estimators_agree_with_plain_ones) {
    smc_results *plain = results_of("model=potts3 size=16x12 beta=0.85 steps=4e4 seed=2");
    smc_results *results =
        results_of("model=potts3 size=16x12 beta=0.85 update=%s steps=4e4 measure=improved",
                   POTTS_UPDATES[_i]);
    assert_agrees(results, "chi_improved", estimate_of(plain, "chi").mean,
                  estimate_of(plain, "chi").error);
    assert_agrees(results, "chi_prime_improved", estimate_of(plain, "chi_prime").mean,
                  estimate_of(plain, "chi_prime").error);
    smc_results_free(plain);
    smc_results_free(results);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, estimators_equal_sums_over_clusters, CASES);
    ADD_LOOP(tests, potts_estimators_agree_with_plain_ones, POTTS_UPDATES);
}
