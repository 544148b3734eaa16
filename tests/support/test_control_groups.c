/* CPU quotas and memory limits, from mock trees of /proc and /sys. */
#include "helpers/helpers.h"
#include "support/os/control_groups.h"

#include <ftw.h>
#include <sigmamc/study.h>
#include <stdlib.h>
#include <string.h>

#define SYS "sys/fs/cgroup/"

static const struct {
    const char *groups;
    double cores, bytes;
    const char *file[5][2];
} TREES[] = {
    {"0::/\n", INFINITY, INFINITY, {{SYS "cpu.max", "max 100000\n"}, {SYS "memory.max", "max\n"}}},
    {"0::/\n", 1.5, INFINITY, {{SYS "cpu.max", "150000 100000\n"}}},
    {"0::/job/step:1/task\n",
     2,
     700,
     {{SYS "job/cpu.max", "20000 10000\n"},
      {SYS "job/step:1/cpu.max", "800000 100000\n"},
      {SYS "job/step:1/task/cpu.max", "max 100000\n"},
      {SYS "job/memory.max", "1000\n"},
      {SYS "job/memory.stat", "anon 200\nfile 400\nshmem 100\n"}}},
    /* A container of version 1 sees its own group at the top. */
    {"5:memory:/docker/a\n4:cpuacct,cpu:/docker/a\n0::/\n",
     0.25,
     900,
     {{SYS "cpu/cpu.cfs_quota_us", "25000\n"},
      {SYS "cpu/cpu.cfs_period_us", "100000\n"},
      {SYS "memory/memory.limit_in_bytes", "1000\n"},
      {SYS "memory/memory.stat", "rss 50\ntotal_rss 100\n"}}},
    /* The group of the cpuset controller says nothing about the quota. */
    {"3:cpuset:/other\n1:cpu:/\n",
     INFINITY,
     INFINITY,
     {{SYS "cpu/cpu.cfs_quota_us", "-1\n"},
      {SYS "cpu/cpu.cfs_period_us", "100000\n"},
      {SYS "cpu/other/cpu.cfs_quota_us", "100000\n"},
      {SYS "cpu/other/cpu.cfs_period_us", "100000\n"}}},
    {"damaged\n0::/\n", INFINITY, INFINITY, {{SYS "cpu.max", "100000"}}},
};

static void put(const char *root, const char *name, const char *text) {
    char path[256];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    char *slash = strrchr(path, '/');
    *slash = '\0';
    ck_assert_int_eq(smc_make_directory(path, NULL), SMC_OK);
    *slash = '/';
    FILE *file = fopen(path, "w");
    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

START_TEST(the_least_limit_of_the_groups_is_found) {
    char root[] = "/tmp/sigmamc-groups-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(root));
    ck_assert(isinf(smc_group_cpu_quota(root)));
    put(root, "proc/self/cgroup", TREES[_i].groups);
    for (size_t i = 0; i < SMC_COUNT(TREES[_i].file) && TREES[_i].file[i][0]; i++)
        put(root, TREES[_i].file[i][0], TREES[_i].file[i][1]);
    const double cores = smc_group_cpu_quota(root);
    const double bytes = smc_group_memory_left(root);
    ck_assert_int_eq(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
    ck_assert(cores == TREES[_i].cores);
    ck_assert(bytes == TREES[_i].bytes);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_least_limit_of_the_groups_is_found, 0, SMC_COUNT(TREES));
}
