#include "support/os/memory.h"

#include "support/base/common.h"
#include "support/os/control_groups.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { HUGE_PAGE = 2 << 20 };

void *smc_allocate(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes)) return NULL;
    const bool huge = bytes >= HUGE_PAGE;
    void *block = NULL;
    if (posix_memalign(&block, huge ? HUGE_PAGE : SMC_CACHE_LINE, SMC_MAX(bytes, 1))) return NULL;
#ifdef MADV_HUGEPAGE
    if (huge) (void)madvise(block, bytes, MADV_HUGEPAGE); /* only a hint */
#endif
    return block;
}

void *smc_allocate_sparse(size_t count, size_t size) {
    void *block = smc_allocate(count, size);
#ifdef MADV_NOHUGEPAGE
    if (block && count * size >= HUGE_PAGE) (void)madvise(block, count * size, MADV_NOHUGEPAGE);
#endif
    return block;
}

void *smc_allocate_zeroed(size_t count, size_t size) {
    void *block = smc_allocate(count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

static double left_under(const struct rlimit *limit, const char *use_key) {
    if (limit->rlim_cur == RLIM_INFINITY) return INFINITY;
    return (double)limit->rlim_cur - 1024 * smc_number_in_file("/proc/self", "status", use_key, 0);
}

double smc_memory_available(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * smc_number_in_file("/proc", "meminfo", "MemAvailable:", INFINITY));
    bytes = fmin(bytes, smc_group_memory_left(""));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = fmin(bytes, left_under(&limit, "VmSize:"));
    if (getrlimit(RLIMIT_DATA, &limit) == 0) bytes = fmin(bytes, left_under(&limit, "VmData:"));
    return fmax(bytes, 0);
}
