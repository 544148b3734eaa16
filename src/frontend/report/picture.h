/* The picture of a run's last spins. */
#ifndef SMC_REPORT_PICTURE_H
#define SMC_REPORT_PICTURE_H

#include "frontend/report/figure.h"

void draw_spins(page *p, const char *path, const smc_results *results);

#endif
