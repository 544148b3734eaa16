/* Large allocations, and how much memory there is for them. */
#ifndef SMC_OS_MEMORY_H
#define SMC_OS_MEMORY_H

#include <sigmamc/study.h>

/* Uninitialised and aligned to a cache line, on huge pages if large. Untouched, so that each page
 * lands beside the thread that first writes it. NULL on failure; release with free(). */
void *smc_allocate(size_t count, size_t size);

/* The same on small pages, so that the parts that are never written take no memory. */
void *smc_allocate_sparse(size_t count, size_t size);

/* As smc_allocate, set to zero. */
void *smc_allocate_zeroed(size_t count, size_t size);

/* smc_memory_available is what the process can still take: the least of what is left in the system,
 * in its control groups and under its resource limits. */

#endif
