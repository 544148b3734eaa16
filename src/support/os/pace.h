/* Choosing the number of threads on a machine that is busy with other work.
 *
 * A team is as slow as its slowest thread, so one that shares a core delays all the others. The
 * team drops a thread for each core that it has lost, and later tries its full size again. */
#ifndef SMC_OS_PACE_H
#define SMC_OS_PACE_H

#include <stdbool.h>

typedef struct {
    int team, most;
    bool fixed, lacked_cores; /* at the last review */
    double seconds, lost;     /* since the last review */
    double retry_in;          /* seconds until the full team is tried again */
    double backoff; /* the last such delay, in units of the time that a failed trial took */
} smc_pace;

/* The team is fixed if the user has set OMP_DYNAMIC to false. */
smc_pace smc_pace_start(int most);

/* Adjusts the team after `seconds` of work, in which its threads waited `lost` for cores in all. */
void smc_pace_learn(smc_pace *pace, double seconds, double lost);

#endif
