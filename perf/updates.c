/* Every update and model, by its time for a step and for an independent sample. */
#include "timing.h"

#include <stdlib.h>

enum { MOST_RIVALS = 40 };

static const char *const CASES[] = {"update=sw",
                                    "update=cell-sw",
                                    "update=frame",
                                    "update=cell-frame",
                                    "update=wolff",
                                    "update=cell-wolff",
                                    "update=balanced-cell-frame",
                                    "update=auto",
                                    "update=ohb",
                                    "update=heatbath",
                                    "update=metropolis",
                                    "update=ohb+4*overrelax",
                                    "update=sw action=standard",
                                    "update=sw measure=improved",
                                    "update=sw measure=topology",
                                    "update=sw measure=correlation",
                                    "update=sw model=ising beta=0.34",
                                    "update=heatbath model=ising beta=0.34",
                                    "update=sw model=O2 beta=0.85",
                                    "update=ohb model=O2 beta=0.85",
                                    "update=sw model=O4 beta=2.2",
                                    "update=ohb model=O4 beta=2.2",
                                    "update=sw model=O8 beta=4.5",
                                    "update=sw model=O32 beta=18",
                                    "update=sw size=40x40x40 beta=0.55",
                                    "update=sw size=16x16x16x16 beta=0.37",
                                    "update=sw size=65536 dim=1",
                                    "update=sw model=potts3 beta=1",
                                    "update=wolff model=potts3 beta=1",
                                    "update=heatbath model=potts3 beta=1",
                                    "update=metropolis model=potts3 beta=1",
                                    "update=sw model=potts3 beta=1.2 couplings=1,-0.1",
                                    "update=sw model=potts64 beta=2"};

static double tau_of(const smc_results *results, const char *name, double *error) {
    smc_estimate estimate;
    (void)smc_results_get(results, name, &estimate, NULL);
    *error = estimate.tau_int_error;
    return estimate.tau_int;
}

static void print_rival(const smc_sim *sim, const char *name, double ns) {
    smc_results *results = NULL;
    if (smc_sim_results(sim, &results, NULL) != SMC_OK) abort();
    double error = 0;
    const double tau_energy = tau_of(results, "E1", &error);
    const double tau = tau_of(results, "chi", &error);
    printf("%8.2f %8.2f %7.2f %8.2f %9.1f  %s\n", ns, tau, error, tau_energy, ns * tau, name);
    smc_results_free(results);
}

void report_updates(int count, char **words) {
    const double seconds = count > 0 ? strtod(words[0], NULL) : 0.5;
    const char *shared = count > 1 ? words[1] : "size=256 beta=1.6 threads=1";
    const char *const *rival = count > 2 ? (const char *const *)words + 2 : CASES;
    const size_t rivals = count > 2 ? SMC_MIN((size_t)count - 2, MOST_RIVALS) : SMC_COUNT(CASES);
    smc_sim *sim[MOST_RIVALS];
    double ns[MOST_RIVALS][TURNS];
    for (size_t i = 0; i < rivals; i++) sim[i] = prepared("%s %s", shared, rival[i]);
    for (int t = 0; t < TURNS; t++)
        for (size_t i = 0; i < rivals; i++) ns[i][t] = take_turn(sim[i], seconds / TURNS);
    printf("%s, %g s each; a tau needs some thousands of steps\n ns/site tau(chi)   error  tau(E1) "
           "ns x tau\n",
           shared, seconds);
    for (size_t i = 0; i < rivals; i++) {
        print_rival(sim[i], rival[i], median(ns[i], TURNS));
        smc_sim_free(sim[i]);
    }
}
