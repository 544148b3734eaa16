/* How many threads are worth having on a machine that is busy with other work.
 *
 * A team is as slow as its slowest member, so one that shares a core holds all the others back. The
 * team gives up as many threads as it lost cores, and now and then tries its full size again. */
#ifndef SMC_OS_PACE_H
#define SMC_OS_PACE_H

#include <stdbool.h>

typedef struct {
    int team, most;
    bool fixed, was_short; /* of cores, at the last review */
    double seconds, lost;  /* since the last review */
    double rest;           /* seconds until the full team is tried again */
    double patience;       /* the last rest, in units of the time that a failed trial took */
} smc_pace;

/* The team is fixed if the user has set OMP_DYNAMIC to false. */
smc_pace smc_pace_start(int most);

/* After some `seconds` of work, during which the threads together waited `lost` for a core. */
void smc_pace_learn(smc_pace *pace, double seconds, double lost);

#endif
