/* Every update against every reference row that it applies to. SIGMAMC_EFFORT=30 makes the runs
 * thirty times as long, and nearly as precise as the reference. */
#include "helpers/helpers.h"
#include "physics/reference.h"

#include <stdlib.h>
#include <string.h>

static const char *const NAMES[] = {"chi", "chi_prime", "xi", "E1"};

/* Local updates are mixed with a few sweeps on the largest lattice, where tau would be too long. */
static const struct {
    const char *recipe, *on_large;
    double steps;
    bool continuous;
} UPDATES[] = {{"sw start=hot", NULL, 4e4, false},
               {"sw start=cold", NULL, 4e4, false},
               {"wolff start=hot", NULL, 8e4, false},
               {"wolff start=cold", NULL, 8e4, false},
               {"frame", NULL, 1e4, false},
               {"cell-sw", NULL, 3e4, false},
               {"cell-wolff", NULL, 6e4, false},
               {"cell-frame measure=improved", NULL, 8e3, false},
               {"auto", NULL, 6e3, false},
               {"ohb", NULL, 1.5e4, true},
               {"heatbath", "heatbath+cell-sw", 2e4, false},
               {"metropolis", "metropolis+cell-sw", 3e4, false},
               {"heatbath+4*overrelax", NULL, 6e3, true},
               {"balanced-sw start=cold", NULL, 2e4, false},
               {"balanced-frame", NULL, 8e3, false},
               {"balanced-cell-sw", NULL, 1.5e4, false},
               {"balanced-cell-frame measure=improved", NULL, 5e3, false},
               {"largest-frame", NULL, 8e3, false},
               {"largest-cell-sw start=cold", NULL, 1.5e4, false}};

START_TEST(update_agrees_with_reference) {
    const reference_row *row = &REFERENCE[_i % (int)SMC_COUNT(REFERENCE)];
    const int update = _i / (int)SMC_COUNT(REFERENCE);
    if (UPDATES[update].continuous && strstr(row->settings, "O1")) return;
    const char *effort = getenv("SIGMAMC_EFFORT");
    const bool large = strstr(row->settings, "size=32") || strstr(row->settings, "size=64");
    const double steps =
        UPDATES[update].steps * (effort ? strtod(effort, NULL) : 1) / (large ? 4 : 1);
    smc_results *results = results_of("%s update=%s steps=%.0f seed=%d", row->settings,
                                      large && UPDATES[update].on_large ? UPDATES[update].on_large
                                                                        : UPDATES[update].recipe,
                                      steps, _i);
    for (size_t k = 0; k < SMC_COUNT(NAMES); k++) {
        assert_agrees(results, NAMES[k], row->value[k][0], row->value[k][1]);
        if (effort)
            printf("pull %s | %s | %s %.3f\n", UPDATES[update].recipe, row->settings, NAMES[k],
                   pull_of(results, NAMES[k], row->value[k][0], row->value[k][1]));
    }
    ck_assert(!warns(results, "self-check"));
    if (strstr(UPDATES[update].recipe, "improved")) {
        assert_agrees(results, "chi_improved", row->value[0][0], row->value[0][1]);
        assert_agrees(results, "chi_prime_improved", row->value[1][0], row->value[1][1]);
        assert_agrees(results, "xi_improved", row->value[2][0], row->value[2][1]);
    }
    smc_results_free(results);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, update_agrees_with_reference, 0,
                        (int)(SMC_COUNT(REFERENCE) * SMC_COUNT(UPDATES)));
}
