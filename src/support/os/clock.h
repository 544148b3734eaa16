#ifndef SMC_OS_CLOCK_H
#define SMC_OS_CLOCK_H

#include <time.h>

static inline double smc_clock_seconds(clockid_t clock) {
    struct timespec now = {0};
    (void)clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Wall time since some fixed moment. */
static inline double smc_seconds(void) {
    return smc_clock_seconds(CLOCK_MONOTONIC);
}

/* The CPU time of the calling thread. */
static inline double smc_thread_seconds(void) {
    return smc_clock_seconds(CLOCK_THREAD_CPUTIME_ID);
}

#endif
