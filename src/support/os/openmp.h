/* The functions of OpenMP after version 4.0, which are NULL if the runtime lacks them.
 *
 * A host program may have loaded an older runtime, which then runs our threads. If these functions
 * were linked, the library would fail to load, or would call them in a second, idle runtime. */
#ifndef SMC_OS_OPENMP_H
#define SMC_OS_OPENMP_H

#include <omp.h>

typedef void smc_any_function(void);
smc_any_function *smc_openmp_function(const char *name);

#define SMC_OPENMP(name) ((__typeof__(name) *)smc_openmp_function(#name))

#endif
