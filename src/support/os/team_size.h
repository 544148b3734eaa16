/* Choosing the number of threads on a machine that is busy with other work.
 *
 * A team is as slow as its slowest thread, so one that shares a core delays all the others. The
 * team drops a thread for each core that it has lost, and later tries its full size again. */
#ifndef SMC_OS_TEAM_SIZE_H
#define SMC_OS_TEAM_SIZE_H

#include <stdbool.h>

typedef struct {
    int team, most;
    bool fixed, lacked_cores; /* at the last review */
    double seconds, lost;     /* since the last review */
    double retry_in;          /* seconds until the full team is tried again */
    double backoff; /* the last such delay, in units of the time that a failed trial took */
} smc_team_size;

/* The team is fixed if the user has set OMP_DYNAMIC to false. */
smc_team_size smc_team_size_start(int most);

/* Adjusts the team after `seconds` of work, in which its threads waited `lost` for cores in all. */
void smc_team_size_adjust(smc_team_size *team_size, double seconds, double lost);

#endif
