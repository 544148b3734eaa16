/* A growing table of measurements with named columns. */
#ifndef SMC_STATISTICS_SERIES_H
#define SMC_STATISTICS_SERIES_H

#include "support/base/common.h"

/* Empty when all zero. */
typedef struct {
    size_t columns, rows, capacity;
    char **name;
    double *value; /* [row * columns + column] */
} smc_series;

/* These return false if memory ran out. Add every column before the first row. */
bool smc_series_add_column(smc_series *series, const char *name);
bool smc_series_reserve(smc_series *series, size_t rows);

void smc_series_release(smc_series *series);

/* The index of a column, or series->columns if there is none of that name. */
size_t smc_series_find(const smc_series *series, const char *name);

static inline double *smc_series_row(const smc_series *series, size_t row) {
    return series->value + row * series->columns;
}

/* Copies `count` values of a column, from row `first` on. */
void smc_series_get_column(const smc_series *series, size_t column, size_t first, size_t count,
                           double *out);

/* Fills an empty series with some rows of another. False if memory ran out. */
bool smc_series_copy_rows(const smc_series *from, size_t first, size_t rows, smc_series *to);

/* Removes the other columns. */
void smc_series_keep_columns(smc_series *series, const bool *keep);

#endif
