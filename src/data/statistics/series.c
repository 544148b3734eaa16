#include "data/statistics/series.h"

#include <stdlib.h>
#include <string.h>

bool smc_series_add_column(smc_series *series, const char *name) {
    char **names = reallocarray(series->name, series->columns + 1, sizeof *names);
    if (!names) return false;
    series->name = names;
    names[series->columns] = strdup(name);
    if (!names[series->columns]) return false;
    series->columns++;
    return true;
}

bool smc_series_reserve(smc_series *series, size_t rows) {
    if (rows <= series->capacity) return true;
    const size_t capacity = SMC_MAX(rows, series->capacity + series->capacity / 4);
    double *values =
        reallocarray(series->value, capacity, SMC_MAX(series->columns, 1) * sizeof *values);
    if (!values) return false;
    series->value = values;
    series->capacity = capacity;
    return true;
}

void smc_series_release(smc_series *series) {
    for (size_t i = 0; i < series->columns; i++) free(series->name[i]);
    free(series->name);
    free(series->value);
    *series = (smc_series){0};
}

size_t smc_series_find(const smc_series *series, const char *name) {
    size_t column = 0;
    while (column < series->columns && strcmp(series->name[column], name) != 0) column++;
    return column;
}

void smc_series_get_column(const smc_series *series, size_t column, size_t first, size_t count,
                           double *out) {
    for (size_t i = 0; i < count; i++) out[i] = smc_series_row(series, first + i)[column];
}

bool smc_series_copy_rows(const smc_series *from, size_t first, size_t rows, smc_series *to) {
    for (size_t column = 0; column < from->columns; column++)
        if (!smc_series_add_column(to, from->name[column])) return false;
    if (!smc_series_reserve(to, rows)) return false;
    memcpy(to->value, smc_series_row(from, first), rows * from->columns * sizeof *to->value);
    to->rows = rows;
    return true;
}

void smc_series_keep_columns(smc_series *series, const bool *keep) {
    const size_t before = series->columns;
    series->columns = 0;
    for (size_t column = 0; column < before; column++) {
        if (keep[column])
            series->name[series->columns++] = series->name[column];
        else
            free(series->name[column]);
    }
    if (series->columns == before) return;
    double *to = series->value;
    for (size_t row = 0; row < series->rows; row++)
        for (size_t column = 0; column < before; column++)
            if (keep[column]) *to++ = series->value[row * before + column];
}
