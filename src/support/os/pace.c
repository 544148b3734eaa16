#include "support/os/pace.h"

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
    const bool is_short = pace->team > 1 && cores_lost > 0;
    /* A single bad stretch is common on a quiet machine, and counts only after a recent failure. */
    if (is_short && (pace->was_short || pace->patience >= LEAST_PATIENCE)) {
        pace->team = (int)fmax(1, pace->team - cores_lost);
        pace->patience = fmin(fmax(4 * pace->patience, LEAST_PATIENCE), MOST_PATIENCE);
        pace->rest = pace->patience * pace->seconds;
    } else if (pace->team == pace->most) {
        pace->patience /= 2;
    } else if ((pace->rest -= pace->seconds) <= 0) {
        pace->team = pace->most;
    }
    pace->was_short = is_short;
    pace->seconds = pace->lost = 0;
}
