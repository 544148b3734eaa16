#include "support/os/control_groups.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE = 256 };

static FILE *open_in(const char *directory, const char *name) {
    char path[PATH_MAX];
    const int length = snprintf(path, sizeof path, "%s/%s", directory, name);
    return length < PATH_MAX ? fopen(path, "re") : NULL;
}

/* What follows `key` on the first line that starts with it; empty if there is none. */
static const char *text_after(const char *directory, const char *name, const char *key,
                              char line[LINE]) {
    FILE *file = open_in(directory, name);
    if (!file) return "";
    bool found = false;
    while (!found && fgets(line, LINE, file)) found = strncmp(line, key, strlen(key)) == 0;
    (void)fclose(file);
    return found ? line + strlen(key) : "";
}

/* The kernel writes "max" or -1 for no limit. */
static double number_in(const char *text, double otherwise) {
    text += strspn(text, " \t");
    return isdigit((unsigned char)*text) ? (double)strtoull(text, NULL, 10) : otherwise;
}

double smc_number_in_file(const char *directory, const char *name, const char *key,
                          double otherwise) {
    char line[LINE];
    return number_in(text_after(directory, name, key, line), otherwise);
}

typedef double group_limit(const char *group, bool version_1);

static double memory_left(const char *group, bool version_1) {
    const double limit =
        smc_number_in_file(group, version_1 ? "memory.limit_in_bytes" : "memory.max", "", INFINITY);
    if (isinf(limit)) return limit;
    return limit - smc_number_in_file(group, "memory.stat", version_1 ? "total_rss " : "anon ", 0) -
           smc_number_in_file(group, "memory.stat", version_1 ? "total_shmem " : "shmem ", 0);
}

static double cpu_quota(const char *group, bool version_1) {
    if (version_1)
        return smc_number_in_file(group, "cpu.cfs_quota_us", "", INFINITY) /
               smc_number_in_file(group, "cpu.cfs_period_us", "", 0);
    char line[LINE];
    const char *text = text_after(group, "cpu.max", "", line); /* the quota and the period */
    return number_in(text, INFINITY) / number_in(text + strcspn(text, " "), 0);
}

static bool lists(char *names, const char *name) {
    while (names)
        if (strcmp(strsep(&names, ","), name) == 0) return true;
    return false;
}

/* The lines of /proc/self/cgroup are ID:CONTROLLERS:GROUP, without controllers in version 2. A
 * container may have its own group at the top of the mount, where the climb ends. */
static double least_limit(const char *root, const char *controller, group_limit *limit) {
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file) return INFINITY;
    double least = INFINITY;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *group = line;
        (void)strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (!group) continue;
        const bool version_1 = *controllers != '\0';
        if (version_1 && !lists(controllers, controller)) continue;
        for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
            *end = '\0';
            char path[2 * PATH_MAX];
            (void)snprintf(path, sizeof path, "%s/sys/fs/cgroup/%s%s", root,
                           version_1 ? controller : "", group);
            least = fmin(least, limit(path, version_1));
        }
    }
    (void)fclose(file);
    return least;
}

double smc_group_memory_left(const char *root) {
    return least_limit(root, "memory", memory_left);
}

double smc_group_cpu_quota(const char *root) {
    return least_limit(root, "cpu", cpu_quota);
}
