/* What a scan says on standard error about its plan as a whole. */
#ifndef SMC_CLI_SCAN_REMARKS_H
#define SMC_CLI_SCAN_REMARKS_H

#include "frontend/cli/workers.h"

/* Each distinct notice of the jobs' parameters, once. */
smc_status cli_print_notices(const cli_job_list *list, smc_error *error);

/* Warns of the jobs' points whose replicas disagree, which no single run can know. */
void cli_compare_replicas(const cli_job_list *list, const char *directory);

#endif
