/* The definition of the public smc_plan. */
#ifndef SMC_SCAN_PLAN_H
#define SMC_SCAN_PLAN_H

#include "data/parameters/settings.h"
#include "support/files/text_file.h"

#include <sigmamc/study.h>

enum { SMC_POINT_NAME = 200 };

typedef struct smc_planned_point {
    smc_point point; /* points to the members below */
    char *section;
    smc_params *params;
    uint64_t steps;
    smc_target target;
    struct smc_planned_point
        *next_request; /* the same run, as another section asks for it; or NULL */
    char file_name[SMC_POINT_NAME];
} smc_planned_point;

struct smc_plan {
    char *text;
    size_t count;
    smc_planned_point **point;
};

smc_status smc_plan_parse(smc_text_file *file, smc_plan **plan, smc_error *error);

/* Replica `replica`, from 1, of the given parameters, whose seed is the plan's. */
smc_status smc_point_create(const smc_params *params, const char *section, uint64_t replica,
                            smc_planned_point **point, smc_error *error);
void smc_point_free(smc_planned_point *point); /* with its further requests */

#endif
