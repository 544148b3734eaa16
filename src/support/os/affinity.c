#include "support/os/affinity.h"

#include "support/base/common.h"
#include "support/os/openmp.h"

#include <sched.h>
#include <sigmamc/study.h>

struct smc_cores {
    cpu_set_t set;
};

/* OpenMP binds each new thread by the places that it read at load, which nothing can change. So
 * the workers must be told where to go instead. */
static _Thread_local smc_cores taken;
static _Thread_local bool has_taken;

/* The processors of OpenMP's places, in their order, as far as a cpu_set_t can hold them. None if
 * OpenMP does not bind threads. */
static size_t list_processors(int processor[CPU_SETSIZE]) {
    int (*const count_places)(void) = SMC_OPENMP(omp_get_num_places);
    int (*const count_processors)(int) = SMC_OPENMP(omp_get_place_num_procs);
    void (*const get_processors)(int, int *) = SMC_OPENMP(omp_get_place_proc_ids);
    if (!count_places || !count_processors || !get_processors) return 0;
    /* After a fork, libomp denies that it binds, but keeps to the places. */
    if (omp_get_proc_bind() == omp_proc_bind_false && count_places() <= 1) return 0;
    size_t count = 0;
    for (int place = 0; place < count_places(); place++) {
        const size_t more = (size_t)count_processors(place);
        if (count + more > CPU_SETSIZE) break;
        get_processors(place, processor + count);
        count += more;
    }
    return count;
}

void smc_take_cores(const unsigned char *is_mine, size_t shares) {
    int processor[CPU_SETSIZE];
    const size_t count = list_processors(processor);
    CPU_ZERO(&taken.set);
    for (size_t share = 0; count > 0 && share < shares; share++) {
        const size_t first = share * count / shares;
        const size_t end = SMC_MAX(first + 1, (share + 1) * count / shares);
        for (size_t i = first; is_mine[share] && i < end; i++)
            CPU_SET((size_t)processor[i], &taken.set);
    }
    has_taken = CPU_COUNT(&taken.set) > 0;
    smc_cores_enter(smc_cores_taken());
}

const smc_cores *smc_cores_taken(void) {
    return has_taken ? &taken : NULL;
}

void smc_cores_enter(const smc_cores *cores) {
    /* A refusal costs only speed. */
    if (cores) (void)sched_setaffinity(0, sizeof cores->set, &cores->set);
}
