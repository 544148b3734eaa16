/* A barrier for the threads of one OpenMP team.
 *
 * OpenMP's barrier busy-waits for milliseconds unless the user sets an environment variable, which
 * makes runs that share cores many times slower. This one yields the core after microseconds. */
#ifndef SMC_OS_BARRIER_H
#define SMC_OS_BARRIER_H

#include "support/base/common.h"

#include <stdalign.h>
#include <stdatomic.h>

/* All zero when new. */
typedef struct {
    alignas(SMC_CACHE_LINE) atomic_uint arrived;
    alignas(SMC_CACHE_LINE) atomic_uint round; /* how many times it has opened */
    atomic_uint sleepers;
} smc_barrier;

/* The last thread to arrive calls `duty`, unless that is NULL, before any thread continues. Returns
 * the seconds that the caller slept. */
typedef void smc_barrier_callback(void *context);
double smc_barrier_wait(smc_barrier *barrier, int threads, smc_barrier_callback *callback,
                        void *context);

#endif
