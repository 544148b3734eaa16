#include "os/pace.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

static const double REVIEW_SECONDS = 0.02; /* several turns of the scheduler */
static const double TOLERATED_LOSS = 0.3;  /* of a core; a fairly shared one loses 0.5 */
static const double LEAST_PATIENCE = 8, MOST_PATIENCE = 64;

smc_pace smc_pace_start(int most) {
    return (smc_pace){most, most, .fixed = getenv("OMP_DYNAMIC") && !omp_get_dynamic()};
}

void smc_pace_learn(smc_pace *pace, double seconds, double lost) {
    pace->seconds += seconds;
    pace->lost += lost;
    if (pace->fixed || pace->seconds < REVIEW_SECONDS) return;
    const double cores_lost = ceil(pace->lost / pace->seconds - TOLERATED_LOSS);
    if (pace->team > 1 && cores_lost > 0) {
        pace->team = (int)fmax(1, pace->team - cores_lost);
        pace->patience = fmin(fmax(4 * pace->patience, LEAST_PATIENCE), MOST_PATIENCE);
        pace->rest = pace->patience * pace->seconds;
    } else if (pace->team == pace->most) {
        pace->patience /= 2;
    } else if ((pace->rest -= pace->seconds) <= 0) {
        pace->team = pace->most;
    }
    pace->seconds = pace->lost = 0;
}
