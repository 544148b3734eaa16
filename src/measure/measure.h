/* One measurement: a row of numbers from the spins. docs/observables.md defines them. */
#ifndef SMC_MEASURE_MEASURE_H
#define SMC_MEASURE_MEASURE_H

#include "update/chain.h"

/* Every row starts with these; the columns that were asked for follow. */
enum { SMC_CHI, SMC_CHI_PRIME, SMC_E1, SMC_E2, SMC_BASIC_COLUMNS };

enum { SMC_COLUMN_NAME = 32, SMC_MEASUREMENTS_A_CHECK = 16 };

typedef struct {
    bool cluster_size, improved, topology;
    uint32_t distances; /* of the correlation function, from 0; none if 0 */
} smc_layout;

size_t smc_layout_columns(const smc_layout *layout);
void smc_layout_name(const smc_layout *layout, size_t column, char name[SMC_COLUMN_NAME]);

typedef struct {
    smc_layout layout;
    double *walls;        /* smc_correlation_scratch numbers, if there are distances */
    uint32_t check_words; /* how much of the lattice one sample of the self-check covers */
} smc_meter;

/* Called by every worker; the row is complete when the leader returns. Empties chain->tally. */
void smc_measure(smc_worker *worker, const smc_meter *meter, double *row);

/* Sample number `index` of the self-check, a mean over sites. Only the leader's result counts. */
double smc_measure_identity(smc_worker *worker, const smc_meter *meter, uint64_t index);

#endif
