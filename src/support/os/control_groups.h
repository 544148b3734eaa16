/* The limits that Linux control groups, of version 1 or 2, set for this process. Each is the least
 * over its group and that group's ancestors, and infinite if there is none. `root` is put before
 * the paths /proc and /sys, and is empty for this machine's own. */
#ifndef SMC_OS_CONTROL_GROUPS_H
#define SMC_OS_CONTROL_GROUPS_H

/* The bytes that are left under the limit, counting as free what can be reclaimed. */
double smc_group_memory_left(const char *root);

/* The CPU quota, in cores. */
double smc_group_cpu_quota(const char *root);

/* The whole number after `key` at the start of a line of a file; `otherwise` if there is none. */
double smc_number_in_file(const char *directory, const char *name, const char *key,
                          double otherwise);

#endif
