/* The values of one quantity from independent runs, stored one run after another. */
#ifndef SMC_STATISTICS_SAMPLE_H
#define SMC_STATISTICS_SAMPLE_H

#include "support/base/common.h"

typedef struct {
    const double *value;
    const size_t *length; /* of each replica */
    size_t replicas;
} smc_sample;

size_t smc_sample_count(smc_sample sample);
double smc_mean(const double *value, size_t count);

/* `spread` is the largest deviation. Dividing by it keeps squares from overflow and underflow. */
typedef struct {
    double mean, spread;
} smc_centring;

smc_centring smc_centring_of(smc_sample sample);

#endif
