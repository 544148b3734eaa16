#ifndef SMC_OS_CLOCK_H
#define SMC_OS_CLOCK_H

#include <time.h>

/* Wall time since some fixed moment. */
static inline double smc_seconds(void) {
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
