/* What stands behind the public smc_analysis. */
#ifndef SMC_REPLICAS_REPLICAS_H
#define SMC_REPLICAS_REPLICAS_H

#include "analysis/dataset.h"

#include <sigmamc/analysis.h>

struct smc_analysis {
    size_t replicas;
    smc_record *record;
    char **path;
    size_t *length; /* rows kept of each */
    size_t notices;
    char **notice;
    bool is_text;
    smc_window_rule window;
    uint64_t discard;
    double discard_percent;
};

/* Refuses an analysis with nothing in it. */
smc_status smc_analysis_dataset(const smc_analysis *analysis, smc_dataset *data, smc_error *error);

#endif
