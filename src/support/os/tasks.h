/* Independent tasks, spread over threads. */
#ifndef SMC_OS_TASKS_H
#define SMC_OS_TASKS_H

#include "support/base/common.h"

/* Returns false if it failed. It may open a parallel region of one thread. */
typedef bool smc_task(size_t index, void *context);

/* Runs tasks 0 to `count` - 1 on at most `threads` threads, in any order. Returns the number of
 * threads that took part, or 0 if a task failed. With one thread no region is opened, so each task
 * may have a team of its own. */
int smc_run_tasks(smc_task *task, void *context, size_t count, int threads);

#endif
