/* Which runs are strips, in the sense of sigmamc/step_scaling.h. */
#ifndef SMC_SCALING_STRIP_H
#define SMC_SCALING_STRIP_H

#include "data/parameters/settings.h"

/* 0 if the run is not a strip. */
uint32_t smc_strip_width(const smc_settings *settings);

#endif
