/* The vector kernel must give, at every site, the graph that the exact rule gives for the same
 * uniform numbers. */
#include "support/support.h"

#include <stdlib.h>

static const struct {
    const char *settings;
    bool cells;
} CASES[] = {
    {"size=300x200 beta=1.6", false},
    {"size=300x200 beta=1.6", true},
    {"size=300x100 beta=2 couplings=1,-0.2", true},
    {"size=130x100 beta=9 couplings=1,-3", true},
    {"size=130x100 beta=60", true},
    {"size=130x100 beta=60", false},
    {"size=130x100 beta=1e4", true},
    {"size=130x100 beta=1e4", false},
    {"size=70x30 beta=1e300", true},
    {"size=70x30 beta=1e300", false},
    {"size=70x30 beta=0", true},
    {"size=3x3x3x50 beta=0.5 couplings=-1,0.5", false},
    {"size=17x9x20 beta=0.7 action=standard", false},
    {"size=17x9x20 beta=0.4 model=ising", true},
    {"size=20001 dim=1 beta=2 model=xy", true},
    {"size=65x60 beta=18 model=O32", true},
    {"size=65x60 beta=18 model=O32", false},
    {"size=100x100 beta=1 model=potts3 couplings=1,-0.4", false},
    {"size=100x100 beta=1 model=potts4 couplings=-1,0.4", false},
    {"size=100x100 beta=1e4 model=potts2", false},
};

/* Spins at right angles to the axis, along it, and equal to their neighbours. */
static void plant_special_spins(const smc_sim *sim, const smc_rule *rule, gsl_rng *rng) {
    const size_t n = (size_t)sim->record.settings.model.components;
    float *spins = spins_of(sim);
    for (size_t i = n; i < smc_sim_spins(sim, NULL, 0) && n > 1; i += n) {
        const unsigned long kind = gsl_rng_uniform_int(rng, 12);
        const float across = hypotf(rule->axis[0], rule->axis[1]);
        for (size_t c = 0; c < n && kind < 3; c++)
            spins[i + c] = kind == 0   ? rule->axis[c]
                           : kind == 1 ? spins[i + c - n]
                           : c < 2     ? (c ? rule->axis[0] : -rule->axis[1]) / across
                                       : 0;
    }
    smc_lattice_set_spins(&sim->chain->lattice, spins);
    free(spins);
}

static unsigned exact_graph(const smc_lattice *lattice, const smc_rule *rule, const float *spins,
                            size_t site, int mu) {
    const smc_model *model = &lattice->model;
    const uint32_t row = (uint32_t)(site / lattice->width);
    const uint32_t x = (uint32_t)(site % lattice->width);
    float value[3];

    for (int k = 0; k < 3; k++)
        value[k] =
            smc_rule_value(rule, spins + site_along(model, site, mu, k) * (size_t)model->components,
                           1, model->components);
    const uint32_t draw =
        (row * lattice->row_segments + x / SMC_SEGMENT) * (uint32_t)model->dim + (uint32_t)mu;
    const uint32_t half = draw * SMC_SEGMENT + x % SMC_SEGMENT;
    const uint16_t leading =
        (uint16_t)(smc_stream_block(rule->leading, half / 8).word[half % 8 / 2] >> half % 2 * 16);
    const uint32_t padded_site = row * lattice->row_words * SMC_WORD + x;
    return smc_rule_graph(rule, value, smc_rule_uniform(rule, padded_site, mu, leading));
}

static size_t count_differences(const smc_sim *sim, const smc_kernels *kernels,
                                const smc_rule *rule) {
    const smc_lattice *lattice = &sim->chain->lattice;
    const size_t dim = (size_t)lattice->model.dim;
    smc_batch batch;
    for (smc_tile all = {0, lattice->words}; smc_tile_take_batch(lattice, &all, &batch);)
        kernels->make_bonds(lattice, rule, &batch, sim->chain->forest.links);
    float *spins = spins_of(sim);
    size_t differences = 0;
    for (size_t i = 0; i < (size_t)lattice->words * SMC_WORD * dim; i++) {
        const size_t padded = i / dim;
        const size_t x = padded % ((size_t)lattice->row_words * SMC_WORD);
        const size_t site = padded / SMC_WORD / lattice->row_words * lattice->width + x;
        const smc_links *links = &sim->chain->forest.links[padded / SMC_WORD * dim + i % dim];
        const size_t bit = x % SMC_WORD;
        const uint64_t found = (links->near >> bit & 1) * SMC_BOND_01 |
                               (links->far >> bit & 1) * SMC_BOND_02 |
                               (links->next >> bit & 1) * SMC_BOND_12;
        differences +=
            found !=
            (x < lattice->width ? exact_graph(lattice, rule, spins, site, (int)(i % dim)) : 0);
    }
    free(spins);
    return differences;
}

START_TEST(kernel_equals_exact_rule) {
    gsl_rng *rng = test_rng((unsigned long)_i);
    smc_sim *sim = sim_of("%s update=heatbath therm=0 steps=3", CASES[_i].settings);
    const smc_model *model = &sim->record.settings.model;
    for (uint64_t round = 0; round < 3;
         round++) { /* a hot start, a smooth field, then special spins */
        smc_rule rule = smc_rule_make(model, CASES[_i].cells, 5, round);
        random_unit_vector(rng, model->components, rule.axis);
        if (model->colours) rule.pairing = (int)round % smc_potts_pairings(model->colours);
        if (round == 1) ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
        if (round == 2) plant_special_spins(sim, &rule, rng);
        for (size_t set = 0; kernel_set(set); set++)
            ck_assert_uint_eq(count_differences(sim, kernel_set(set), &rule), 0);
    }
    smc_sim_free(sim);
    gsl_rng_free(rng);
}
END_TEST

/* The comparison has teeth: without the exact rule behind it, the filter does err. */
START_TEST(filter_alone_differs) {
    smc_sim *sim = sim_of("size=1000x1000 beta=1.6 update=heatbath therm=0 steps=1");
    ck_assert_int_eq(smc_sim_run(sim, NULL, NULL, NULL), SMC_OK);
    smc_rule rule = smc_rule_make(&sim->record.settings.model, false, 5, 0);
    rule.axis[0] = 0.6F;
    rule.axis[1] = 0.8F;
    rule.tolerance = 0;
    /* About seven of the two million pairs of links are expected. */
    ck_assert_uint_gt(count_differences(sim, kernel_set(0), &rule), 0);
    smc_sim_free(sim);
}
END_TEST

START_TEST(every_two_colours_meet_once) {
    for (int q = 2; q <= SMC_MAX_COLOURS; q++)
        for (int colour = 0; colour < q; colour++) {
            uint64_t met = (uint64_t)1 << colour;
            for (int pairing = 0; pairing < smc_potts_pairings(q); pairing++) {
                const int partner = smc_potts_partner(q, pairing, colour);
                met |= (uint64_t)(smc_potts_partner(q, pairing, partner) == colour) << partner;
            }
            ck_assert_uint_eq(met, UINT64_MAX >> (64 - q));
        }
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, kernel_equals_exact_rule, CASES);
    tcase_add_test(tests, filter_alone_differs);
    tcase_add_test(tests, every_two_colours_meet_once);
}
