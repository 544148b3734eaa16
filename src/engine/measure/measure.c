#include "engine/measure/measure.h"

#include <stdio.h>
#include <string.h>

const smc_measurement_kind *const smc_measurement_kinds[] = {
    &smc_basics,      &smc_cluster_size, &smc_improved, &smc_topology,
    &smc_correlation, &smc_helicity,     NULL};

unsigned smc_measurement_bit(const smc_measurement_kind *kind) {
    unsigned place = 0;
    while (smc_measurement_kinds[place] != kind) place++;
    return 1U << place;
}

static bool is_in_use(const smc_layout *layout, size_t place) {
    return (layout->measured | 1) >> place & 1;
}

static bool is_by_distance(const smc_measurement_kind *kind) {
    return kind->column[0][strlen(kind->column[0]) - 1] == '_';
}

/* A bit for each named column that the layout has. */
static unsigned named_columns(const smc_layout *layout, size_t place) {
    unsigned count = 0;
    while (count < SMC_COLUMNS_PER_KIND && smc_measurement_kinds[place]->column[count]) count++;
    return ((1U << count) - 1) & ~(unsigned)layout->left_out[place];
}

static size_t columns_of(const smc_layout *layout, size_t place) {
    return is_by_distance(smc_measurement_kinds[place])
               ? layout->distances
               : (size_t)__builtin_popcount(named_columns(layout, place));
}

bool smc_layout_name(const smc_layout *layout, size_t column, char name[SMC_COLUMN_NAME]) {
    size_t i = 0;
    for (; smc_measurement_kinds[i] && !(is_in_use(layout, i) && column < columns_of(layout, i));
         i++)
        column -= is_in_use(layout, i) ? columns_of(layout, i) : 0;
    const smc_measurement_kind *kind = smc_measurement_kinds[i];
    if (!kind) return false;
    if (is_by_distance(kind))
        return snprintf(name, SMC_COLUMN_NAME, "%s%zu", kind->column[0], column) > 0;
    unsigned rest = named_columns(layout, i);
    while (column-- > 0) rest &= rest - 1;
    return snprintf(name, SMC_COLUMN_NAME, "%s", kind->column[__builtin_ctz(rest)]) > 0;
}

size_t smc_layout_scratch(const smc_layout *layout, const smc_model *model) {
    size_t most = 0;
    for (size_t i = 0; smc_measurement_kinds[i]; i++)
        if (is_in_use(layout, i) && smc_measurement_kinds[i]->scratch)
            most = SMC_MAX(most, smc_measurement_kinds[i]->scratch(model));
    return most;
}

/* Returns the end of what it has filled. */
static double *fill_columns(smc_worker *worker, const smc_measurer *measurer, size_t place,
                            double *row) {
    const smc_measurement_kind *kind = smc_measurement_kinds[place];
    double value[SMC_COLUMNS_PER_KIND] = {0};
    kind->measure(worker, measurer, is_by_distance(kind) ? row : value);
    if (is_by_distance(kind)) return row + measurer->layout.distances;
    for (unsigned rest = named_columns(&measurer->layout, place); rest; rest &= rest - 1, row++)
        if (smc_worker_leads(worker)) *row = value[__builtin_ctz(rest)];
    return row;
}

void smc_measure(smc_worker *worker, const smc_measurer *measurer, double *row) {
    for (size_t i = 0; smc_measurement_kinds[i]; i++)
        if (is_in_use(&measurer->layout, i)) row = fill_columns(worker, measurer, i, row);
    if (!smc_worker_leads(worker)) return;
    worker->chain->cluster_totals = (smc_cluster_totals){0};
    worker->chain->tracked_segments = 0;
}
