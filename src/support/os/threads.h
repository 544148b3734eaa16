/* How many threads an OpenMP team can have, here and after a fork. */
#ifndef SMC_OS_THREADS_H
#define SMC_OS_THREADS_H

/* The size, from 1 to `wanted`, for a parallel region that the caller opens next. OpenMP ends the
 * process if it cannot create a thread, so they are tried first, unless it has them already.
 *
 * Loading the library installs a fork handler, which ends the idle OpenMP threads of the thread
 * that forks. A runtime older than OpenMP 5.0 cannot do that, so in the child that thread gets 1.
 */
int smc_team_prepare(int wanted);

#endif
