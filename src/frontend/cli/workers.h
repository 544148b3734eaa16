/* Runs each point of a scan in its own process, so that a failed or killed point does not affect
 * the others. */
#ifndef SMC_CLI_WORKERS_H
#define SMC_CLI_WORKERS_H

#include "frontend/cli/cli.h"

typedef enum { JOB_WAITING, JOB_RUNNING, JOB_DONE, JOB_STOPPED, JOB_FAILED } cli_job_state;

typedef struct {
    const smc_point *point;
    size_t index; /* in the plan */
    char *path;
    cli_job_state state;
    double fraction_done;
    double bytes;
} cli_job;

typedef struct {
    const smc_plan *plan;
    cli_job *job;
    size_t jobs;
    int threads;
    double max_time; /* seconds; infinite for none */
    bool quiet, json_lines, fail_on_memory;
} cli_job_list;

/* Runs the waiting jobs until all have ended or a stop is asked for. */
smc_status cli_run_jobs(cli_job_list *list, smc_error *error);

void cli_fail_job(cli_job *job, const char *reason);

/* scan_warnings.c. Prints each distinct notice about the jobs' parameters once. */
smc_status cli_print_notices(const cli_job_list *list, smc_error *error);

/* Warns about finished points whose replicas disagree, which no single run can detect. */
void cli_compare_replicas(const cli_job_list *list, const char *directory);

#endif
