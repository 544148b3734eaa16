#include "support/os/tasks.h"

#include "support/os/affinity.h"
#include "support/os/barrier.h"
#include "support/os/threads.h"

#include <omp.h>

typedef struct {
    smc_barrier end;
    smc_task *task;
    void *context;
    size_t count;
    atomic_size_t taken; /* beyond the first task of each thread */
    atomic_bool failed;
} task_list;

/* A thread always begins with the same task, whose memory is likely to be in its cache. */
static void take_tasks(task_list *list, int thread, int team) {
    for (size_t i = (size_t)thread; i < list->count; i = (size_t)team + list->taken++)
        if (!list->task(i, list->context)) list->failed = true;
    /* So that nobody spins for long in OpenMP's own barrier. */
    (void)smc_barrier_wait(&list->end, team, NULL, NULL);
}

int smc_run_tasks(smc_task *task, void *context, size_t count, int threads) {
    task_list list = {.task = task, .context = context, .count = count};
    const smc_cores *cores = smc_cores_taken();
    int team =
        count > 1 && threads > 1 ? smc_team_prepare((int)SMC_MIN((size_t)threads, count)) : 1;
    if (team == 1) {
        take_tasks(&list, 0, 1);
    } else {
#pragma omp parallel num_threads(team) default(none) shared(list, team) firstprivate(cores)
        {
            smc_cores_enter(cores);
            take_tasks(&list, omp_get_thread_num(), omp_get_num_threads());
            if (omp_get_thread_num() == 0) team = omp_get_num_threads();
        }
    }
    return list.failed ? 0 : team;
}
