#include "support/os/barrier.h"

#include "support/os/clock.h"

#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A waiting thread polls for a microsecond or two, then yields its core for some tens of
 * microseconds, and then sleeps. */
enum { SPINS = 32, YIELDS = 1000 };

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb"); /* `yield` takes no time on a core with one thread */
#endif
}

static void open_barrier(smc_barrier *barrier) {
    atomic_store_explicit(&barrier->arrived, 0, memory_order_relaxed);
    atomic_fetch_add(&barrier->round, 1);
    if (atomic_load(&barrier->sleepers))
        (void)syscall(SYS_futex, &barrier->round, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

/* The kernel returns at once if the round is already over, so no wake-up can be missed. */
static double sleep_through(smc_barrier *barrier, unsigned round) {
    const double start = smc_seconds();
    atomic_fetch_add(&barrier->sleepers, 1);
    (void)syscall(SYS_futex, &barrier->round, FUTEX_WAIT_PRIVATE, round, NULL, NULL, 0);
    atomic_fetch_sub(&barrier->sleepers, 1);
    return smc_seconds() - start;
}

double smc_barrier_wait(smc_barrier *barrier, int threads, smc_barrier_callback *callback,
                        void *context) {
    const unsigned round = atomic_load_explicit(&barrier->round, memory_order_relaxed);
    if (threads == 1 || atomic_fetch_add_explicit(&barrier->arrived, 1, memory_order_acq_rel) + 1 ==
                            (unsigned)threads) {
        if (callback) callback(context);
        if (threads > 1) open_barrier(barrier);
        return 0;
    }
    double slept = 0;
    for (unsigned tries = 0; atomic_load_explicit(&barrier->round, memory_order_acquire) == round;
         tries++) {
        if (tries < SPINS)
            relax();
        else if (tries < SPINS + YIELDS)
            (void)sched_yield();
        else
            slept += sleep_through(barrier, round);
    }
    return slept;
}
