/* Threaded runs in a host that forks. */
#include "helpers/helpers.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 20 };

/* NaN unless the run had both its threads. */
static double threaded_chi(void) {
    smc_sim *sim = sim_of("size=128 beta=1 update=sw therm=0 steps=4 threads=2");
    const bool threaded = sim->chain->largest_team == 2;
    smc_results *results = finish(sim);
    const double chi = estimate_of(results, "chi").mean;
    smc_results_free(results);
    return threaded ? chi : NAN;
}

static bool descendants_agree(double chi, int generations) {
    for (int generation = 0; generation < generations; generation++) {
        const pid_t child = fork();
        if (child != 0) {
            int how = 0;
            const bool agreed = child > 0 && waitpid(child, &how, 0) == child && how == 0;
            if (generation > 0) _exit(!agreed);
            return agreed;
        }
        (void)signal(SIGALRM, SIG_DFL);
        (void)alarm(PATIENCE_SECONDS);
        if (threaded_chi() != chi) _exit(1);
    }
    _exit(0);
}

START_TEST(children_and_parent_run_after_a_fork) {
    const double chi = threaded_chi();
    for (int round = 0; round < 2; round++) {
        ck_assert(descendants_agree(chi, 2));
        ck_assert(threaded_chi() == chi);
    }
}
END_TEST

static void *fork_before_and_after_a_run(void *chi) {
    const double expected = *(const double *)chi;
    const bool agreed = descendants_agree(expected, 1) && threaded_chi() == expected &&
                        descendants_agree(expected, 1);
    return agreed ? chi : NULL;
}

START_TEST(any_thread_may_fork) {
    double chi = threaded_chi();
    pthread_t thread;
    void *agreed = NULL;
    ck_assert_int_eq(pthread_create(&thread, NULL, fork_before_and_after_a_run, &chi), 0);
    ck_assert_int_eq(pthread_join(thread, &agreed), 0);
    ck_assert_ptr_nonnull(agreed);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, children_and_parent_run_after_a_fork);
    tcase_add_test(tests, any_thread_may_fork);
}
