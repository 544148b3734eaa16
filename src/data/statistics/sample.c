#include "data/statistics/sample.h"

#include <math.h>

size_t smc_sample_count(smc_sample sample) {
    size_t count = 0;
    for (size_t r = 0; r < sample.replicas; r++) count += sample.length[r];
    return count;
}

/* Summing differences from the first value keeps a large offset from costing digits. */
double smc_mean(const double *value, size_t count) {
    if (count == 0) return NAN;
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += value[i] - value[0];
    return value[0] + sum / (double)count;
}

smc_centring smc_centring_of(smc_sample sample) {
    const size_t count = smc_sample_count(sample);
    smc_centring centre = {smc_mean(sample.value, count), 0};
    for (size_t i = 0; i < count; i++)
        centre.spread = SMC_MAX(centre.spread, fabs(sample.value[i] - centre.mean));
    return centre;
}
