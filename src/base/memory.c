#include "base/memory.h"

#include "base/common.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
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

void *smc_allocate_zeroed(size_t count, size_t size) {
    void *block = smc_allocate(count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

/* The number after `key` at the start of a line of the file; infinity if there is none. */
static double number_in_file(const char *path, const char *key) {
    FILE *file = fopen(path, "re");
    if (!file) return INFINITY;
    double value = INFINITY;
    char line[256];
    while (isinf(value) && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0) continue;
        char *end = NULL;
        const unsigned long long number = strtoull(line + strlen(key), &end, 10);
        if (end != line + strlen(key)) value = (double)number;
    }
    (void)fclose(file);
    return value;
}

/* The least limit of a control group and its ancestors. Shortens `group` as it climbs. */
static double group_limit(const char *mount, char *group, const char *limit_file) {
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[2 * PATH_MAX];
        (void)snprintf(path, sizeof path, "%s%s/%s", mount, group, limit_file);
        least = fmin(least, number_in_file(path, ""));
    }
    return least;
}

static double control_group_limit(void) {
    FILE *file = fopen("/proc/self/cgroup", "re");
    if (!file) return INFINITY;
    double least = INFINITY;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) {
        char *version_1 = strstr(line, ":memory:");
        if (version_1)
            least = fmin(least, group_limit("/sys/fs/cgroup/memory", version_1 + strlen(":memory:"),
                                            "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            least = fmin(least, group_limit("/sys/fs/cgroup", line + 3, "memory.max"));
    }
    (void)fclose(file);
    return least;
}

double smc_memory_available(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * number_in_file("/proc/meminfo", "MemAvailable:"));
    bytes = fmin(bytes, control_group_limit());
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = fmin(bytes, (double)limit.rlim_cur);
    if (getrlimit(RLIMIT_DATA, &limit) == 0) bytes = fmin(bytes, (double)limit.rlim_cur);
    return bytes;
}
