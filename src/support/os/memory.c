#include "support/os/memory.h"

#include "support/base/common.h"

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

/* Where a version of control groups keeps a limit, and the uses that cannot be reclaimed. */
typedef struct {
    const char *mount, *limit, *private_key, *shared_key;
} hierarchy;

static const hierarchy VERSION_1 = {"/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss ",
                                    "total_shmem "};
static const hierarchy VERSION_2 = {"/sys/fs/cgroup", "memory.max", "anon ", "shmem "};

static double use_in_file(const char *path, const char *key) {
    const double use = number_in_file(path, key);
    return isinf(use) ? 0 : use;
}

/* The least that a control group or an ancestor has left. Shortens `group` as it climbs. */
static double left_in_group(const hierarchy *kind, char *group) {
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[2 * PATH_MAX];
        (void)snprintf(path, sizeof path, "%s%s/%s", kind->mount, group, kind->limit);
        const double limit = number_in_file(path, "");
        if (isinf(limit)) continue;
        (void)snprintf(path, sizeof path, "%s%s/memory.stat", kind->mount, group);
        least = fmin(least, limit - use_in_file(path, kind->private_key) -
                                use_in_file(path, kind->shared_key));
    }
    return least;
}

static double left_in_control_groups(void) {
    FILE *file = fopen("/proc/self/cgroup", "re");
    if (!file) return INFINITY;
    double least = INFINITY;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) {
        char *version_1 = strstr(line, ":memory:");
        if (version_1)
            least = fmin(least, left_in_group(&VERSION_1, version_1 + strlen(":memory:")));
        else if (strncmp(line, "0::", 3) == 0)
            least = fmin(least, left_in_group(&VERSION_2, line + 3));
    }
    (void)fclose(file);
    return least;
}

static double left_under(const struct rlimit *limit, const char *use_key) {
    if (limit->rlim_cur == RLIM_INFINITY) return INFINITY;
    return (double)limit->rlim_cur - 1024 * use_in_file("/proc/self/status", use_key);
}

double smc_memory_available(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * number_in_file("/proc/meminfo", "MemAvailable:"));
    bytes = fmin(bytes, left_in_control_groups());
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = fmin(bytes, left_under(&limit, "VmSize:"));
    if (getrlimit(RLIMIT_DATA, &limit) == 0) bytes = fmin(bytes, left_under(&limit, "VmData:"));
    return fmax(bytes, 0);
}
