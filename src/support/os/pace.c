#include "support/os/pace.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

static const double REVIEW_SECONDS = 0.02; /* several time slices of the scheduler */
static const double TOLERATED_LOSS = 0.3;  /* of a core; a fairly shared one loses 0.5 */
static const double LEAST_BACKOFF = 8, MOST_BACKOFF = 64;

smc_pace smc_pace_start(int most) {
    return (smc_pace){most, most, .fixed = getenv("OMP_DYNAMIC") && !omp_get_dynamic()};
}

void smc_pace_learn(smc_pace *pace, double seconds, double lost) {
    pace->seconds += seconds;
    pace->lost += lost;
    if (pace->fixed || pace->seconds < REVIEW_SECONDS) return;
    const double cores_lost = ceil(pace->lost / pace->seconds - TOLERATED_LOSS);
    const bool lacks_cores = pace->team > 1 && cores_lost > 0;
    /* One slow interval is common on an idle machine, so it counts only after a recent failure. */
    if (lacks_cores && (pace->lacked_cores || pace->backoff >= LEAST_BACKOFF)) {
        pace->team = (int)fmax(1, pace->team - cores_lost);
        pace->backoff = fmin(fmax(4 * pace->backoff, LEAST_BACKOFF), MOST_BACKOFF);
        pace->retry_in = pace->backoff * pace->seconds;
    } else if (pace->team == pace->most) {
        pace->backoff /= 2;
    } else if ((pace->retry_in -= pace->seconds) <= 0) {
        pace->team = pace->most;
    }
    pace->lacked_cores = lacks_cores;
    pace->seconds = pace->lost = 0;
}
