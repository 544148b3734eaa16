/* The values that one key of a plan takes: "16, 32", "1.2:1.4:0.1", or both together. */
#ifndef SMC_SCAN_LISTS_H
#define SMC_SCAN_LISTS_H

#include "support/base/common.h"

#include <sigmamc/sigmamc.h>

enum { SMC_MAX_POINTS = 100000 };

/* Empty when all zero. */
typedef struct {
    size_t count;
    char **value;
} smc_list;

/* Appends the values of parameter `index`, each checked. Release the list in any case. */
smc_status smc_list_parse(smc_list *list, size_t index, const char *text, smc_error *error);
void smc_list_release(smc_list *list);

double smc_range_value(double first, double last, double step, size_t index);

#endif
