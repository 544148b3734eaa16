#include "base/barrier.h"

#include <sched.h>

enum { SPINS_BEFORE_YIELDING = 32 };

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

void smc_barrier_wait(smc_barrier *barrier, int threads) {
    if (threads == 1) return;
    const unsigned round = atomic_load_explicit(&barrier->round, memory_order_relaxed);
    const unsigned before = atomic_fetch_add_explicit(&barrier->arrived, 1, memory_order_acq_rel);
    if (before + 1 == (unsigned)threads) {
        atomic_store_explicit(&barrier->arrived, 0, memory_order_relaxed);
        atomic_store_explicit(&barrier->round, round + 1, memory_order_release);
        return;
    }
    for (unsigned spins = 0; atomic_load_explicit(&barrier->round, memory_order_acquire) == round;
         spins++) {
        if (spins < SPINS_BEFORE_YIELDING)
            relax();
        else
            sched_yield();
    }
}
