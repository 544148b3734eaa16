/* The wall-to-wall correlation function G(t) = (1/V) sum_s W(s).W(s + t), where W(s) is the sum of
 * the spins at coordinate s, averaged over the longest directions. Its sum over t is chi. */
#ifndef SMC_MEASURE_CORRELATION_H
#define SMC_MEASURE_CORRELATION_H

#include "update/chain.h"

/* How many numbers `walls` must hold. */
size_t smc_correlation_scratch(const smc_model *model);

/* Called by every worker. Writes G(0) ... G(distances - 1). */
void smc_correlation_measure(smc_worker *worker, double *walls, uint32_t distances, double *out);

#endif
