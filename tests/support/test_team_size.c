/* The team on a busy machine: how it shrinks and grows, and that no result notices. */
#include "helpers/helpers.h"

#include <stdlib.h>

/* The share of 100 s for which the full team works, if `busy` of its cores have other work. */
static double share_of_full_team(smc_team_size *team_size, int busy) {
    enum { INTERVALS = 2000 };
    int full = 0;
    for (int i = 0; i < INTERVALS; i++) {
        full += team_size->team == team_size->most;
        smc_team_size_adjust(team_size, 0.05,
                             0.05 * 0.5 * SMC_MAX(0, team_size->team + busy - team_size->most));
    }
    ck_assert_int_ge(team_size->team, SMC_MAX(1, team_size->most - busy));
    return (double)full / INTERVALS;
}

START_TEST(the_team_gives_up_the_shared_cores_and_takes_them_back) {
    for (int most = 2; most <= 64; most *= 2) {
        smc_team_size team_size = {.team = most, .most = most};
        smc_team_size_adjust(&team_size, 0.05, 0.05); /* one slow interval */
        ck_assert_double_eq(share_of_full_team(&team_size, 0), 1);
        ck_assert_double_lt(share_of_full_team(&team_size, 1), 0.03);
        ck_assert_double_lt(share_of_full_team(&team_size, most / 2), 0.03);
        ck_assert_double_gt(share_of_full_team(&team_size, 0), 0.95);
    }
}
END_TEST

START_TEST(the_user_can_fix_the_team) {
    ck_assert_int_eq(setenv("OMP_DYNAMIC", "false", 1), 0);
    smc_team_size team_size = smc_team_size_start(4);
    ck_assert_double_eq(share_of_full_team(&team_size, 2), 1);
    ck_assert_int_eq(unsetenv("OMP_DYNAMIC"), 0);
}
END_TEST

static const char *const RUNS[] = {
    "size=130x70 beta=1.6 update=balanced-cell-frame+ohb measure=improved",
    "size=24x24x24 model=ising beta=0.18 update=wolff+sw"};

/* Pretends that so many cores were lost, or that it is time to try the full team. */
static void pretend_load(smc_team_size *team_size, int cores) {
    *team_size = (smc_team_size){team_size->team, team_size->most, .lacked_cores = true,
                                 .seconds = 1e3, .lost = 1e3 * cores};
}

START_TEST(a_team_that_changes_gives_the_same_bits) {
    smc_sim *alone = sim_of("%s therm=0", RUNS[_i]);
    smc_sim *changing = sim_of("%s therm=0 threads=4", RUNS[_i]);
    unsigned teams = 0;
    for (int i = 0; i < 40; i++) {
        pretend_load(&changing->chain->team_size, i % 4 != 3);
        ck_assert_uint_eq(smc_sim_advance(changing, 3, 1000), smc_sim_advance(alone, 3, 1000));
        teams |= 1U << changing->chain->workers[0].team;
    }
    ck_assert_uint_eq(teams, 0x1e);
    ck_assert_uint_eq(smc_lattice_checksum(&alone->chain->lattice),
                      smc_lattice_checksum(&changing->chain->lattice));
    const smc_series *series = &alone->record->series;
    ck_assert_mem_eq(smc_series_row(series, 0), smc_series_row(&changing->record->series, 0),
                     series->rows * series->columns * sizeof(double));
    smc_sim_free(alone);
    smc_sim_free(changing);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_team_gives_up_the_shared_cores_and_takes_them_back);
    tcase_add_test(tests, the_user_can_fix_the_team);
    ADD_LOOP(tests, a_team_that_changes_gives_the_same_bits, RUNS);
}
