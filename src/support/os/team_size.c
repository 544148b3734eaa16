#include "support/os/team_size.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

static const double REVIEW_SECONDS = 0.02; /* several time slices of the scheduler */
static const double TOLERATED_LOSS = 0.3;  /* of a core; a fairly shared one loses 0.5 */
static const double LEAST_BACKOFF = 8, MOST_BACKOFF = 64;

smc_team_size smc_team_size_start(int most) {
    return (smc_team_size){most, most, .fixed = getenv("OMP_DYNAMIC") && !omp_get_dynamic()};
}

void smc_team_size_adjust(smc_team_size *team_size, double seconds, double lost) {
    team_size->seconds += seconds;
    team_size->lost += lost;
    if (team_size->fixed || team_size->seconds < REVIEW_SECONDS) return;
    const double cores_lost = ceil(team_size->lost / team_size->seconds - TOLERATED_LOSS);
    const bool lacks_cores = team_size->team > 1 && cores_lost > 0;
    /* One slow interval is common on an idle machine, so it counts only after a recent failure. */
    if (lacks_cores && (team_size->lacked_cores || team_size->backoff >= LEAST_BACKOFF)) {
        team_size->team = (int)fmax(1, team_size->team - cores_lost);
        team_size->backoff = fmin(fmax(4 * team_size->backoff, LEAST_BACKOFF), MOST_BACKOFF);
        team_size->retry_in = team_size->backoff * team_size->seconds;
    } else if (team_size->team == team_size->most) {
        team_size->backoff /= 2;
    } else if ((team_size->retry_in -= team_size->seconds) <= 0) {
        team_size->team = team_size->most;
    }
    team_size->lacked_cores = lacks_cores;
    team_size->seconds = team_size->lost = 0;
}
