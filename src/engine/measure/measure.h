/* One measurement: a row of numbers from the spins. docs/observables.md defines them. */
#ifndef SMC_MEASURE_MEASURE_H
#define SMC_MEASURE_MEASURE_H

#include "engine/measure/kind.h"

enum { SMC_COLUMN_NAME = 32, SMC_MEASUREMENTS_PER_CHECK = 16 };

/* In the order of their columns, and ending with NULL. The extra ones come last, so that
 * replicas with and without them have their other columns in the same places. */
extern const smc_measurement_kind *const smc_measurement_kinds[];

/* The measurement's bit in a layout. */
unsigned smc_measurement_bit(const smc_measurement_kind *kind);

/* Only the columns with which every row starts. */
static inline smc_layout smc_layout_of_basics(smc_layout layout) {
    layout.measured = 0;
    return layout;
}

/* False past the last column. */
bool smc_layout_name(const smc_layout *layout, size_t column, char name[SMC_COLUMN_NAME]);
unsigned smc_layout_walls(const smc_layout *layout, const smc_model *model);
size_t smc_layout_scratch(const smc_layout *layout, const smc_model *model);

/* Called by every worker; the row is complete when the leader returns. Empties
 * chain->cluster_totals. */
void smc_measure(smc_worker *worker, const smc_measurer *measurer, double *row);

/* Sample number `index` of the self-check, a mean over sites. Only the leader's result counts. */
double smc_measure_identity(smc_worker *worker, const smc_measurer *measurer, uint64_t index);

#endif
