/* Running the points of a scan, each in a process of its own, so that one that fails or is killed
 * takes no other with it. */
#ifndef SMC_CLI_WORKERS_H
#define SMC_CLI_WORKERS_H

#include "frontend/cli/cli.h"

typedef enum { JOB_WAITING, JOB_RUNNING, JOB_DONE, JOB_STOPPED, JOB_FAILED } cli_job_state;

typedef struct {
    const smc_point *point;
    size_t index; /* in the plan */
    char *path;
    cli_job_state state;
    double share; /* of its steps that are done */
    double bytes;
} cli_job;

typedef struct {
    const smc_plan *plan;
    cli_job *job;
    size_t jobs;
    int threads;
    double max_time; /* seconds; infinite for none */
    bool quiet;
} cli_job_list;

/* Runs the waiting jobs until all have ended or a stop is asked for. */
smc_status cli_run_jobs(cli_job_list *list, smc_error *error);

void cli_fail_job(cli_job *job, const char *reason);

#endif
