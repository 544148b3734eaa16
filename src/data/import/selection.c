#include "data/import/stages.h"

#include <math.h>
#include <stdlib.h>

typedef enum { MEASUREMENT, COUNTER, REPLICA, NO_NUMBERS, INCOMPLETE } role;

/* How a column changes from row to row, within replicas. */
typedef struct {
    size_t changes, rises, falls;
    size_t even;             /* rises as large as the first */
    size_t first_not_rising; /* the first row that does not rise, or 0 */
} trend;

static double cell(const smc_table *table, size_t row, size_t column) {
    return smc_series_row(&table->series, row)[column];
}

static trend trend_of(const smc_table *table, size_t column) {
    static const double ROUNDING = 0.01; /* of printed times */
    trend c = {0};
    double stride = 0;
    for (size_t r = 0, start = 0; r < table->replicas; start += table->length[r++])
        for (size_t row = start + 1; row < start + table->length[r]; row++) {
            const double change = cell(table, row, column) - cell(table, row - 1, column);
            if (stride <= 0) stride = change;
            c.changes++;
            c.rises += change > 0;
            c.falls += change < 0;
            c.even += fabs(change - stride) < ROUNDING * stride;
            if (!c.first_not_rising && change <= 0) c.first_not_rising = row;
        }
    return c;
}

/* Judges by the first word, so that "Time (ps)" and "step_no" count. T is a temperature. */
static bool names_counter(const char *name) {
    static const char COUNTERS[] = "step steps timestep time timestamp iter iteration sweep sweeps "
                                   "index idx frame mcs cycle config cfg traj draw unnamed ";
    name += *name == '.';
    const size_t length = strcspn(name, " _.:([/");
    return smc_is_among(COUNTERS, name, length, true) || (length == 1 && *name == 't');
}

/* A name is not enough, since "time" may be the duration of each step. Without such a name, only
 * the first column may restart or repeat, and only if most of its increments are equal. */
static bool is_counter(const smc_table *table, size_t column) {
    enum { FEWEST_CHANGES = 4 };
    const trend c = trend_of(table, column);
    if (names_counter(table->series.name[column])) return c.rises > 0 && 4 * c.falls <= c.rises;
    if (c.changes < FEWEST_CHANGES) return false;
    return c.even == c.changes ||
           (column == 0 && 4 * c.even >= c.changes && 10 * (c.rises + c.falls - c.even) <= c.even);
}

/* The first row in which a column has a number, or lacks one; else the number of rows. */
static size_t first_row(const smc_table *table, size_t column, bool with_number) {
    size_t row = 0;
    while (row < table->series.rows && !isnan(cell(table, row, column)) != with_number) row++;
    return row;
}

static void take_as_one_replica(smc_table *table) {
    table->replicas = 1;
    table->length[0] = table->series.rows;
}

static int by_column(const void *a, const void *b, void *column) {
    const size_t i = *(const size_t *)column;
    const double difference = ((const double *)a)[i] - ((const double *)b)[i];
    return (difference > 0) - (difference < 0);
}

/* Sorts the rows by replica and line. The replicas' column holds both numbers meanwhile. */
static void divide_into_replicas(smc_table *table, size_t column) {
    smc_series *series = &table->series;
    double label[SMC_MAX_TABLE_REPLICAS];
    table->replicas = 0;
    for (size_t row = 0; row < series->rows; row++) {
        double *key = smc_series_row(series, row) + column;
        uint64_t r = 0;
        while (r < table->replicas && label[r] != *key) r++;
        if (r == SMC_MIN(SMC_MAX_TABLE_REPLICAS, (series->rows + 1) / 2)) {
            smc_table_note(table->warning,
                           "the replicas are too many, and are taken as one series");
            take_as_one_replica(table);
            return;
        }
        if (r == table->replicas) table->length[table->replicas++] = 0;
        table->length[r]++;
        label[r] = *key;
        *key = (double)(r << 32 | table->line[row]);
    }
    qsort_r(series->value, series->rows, series->columns * sizeof(double), by_column, &column);
    for (size_t row = 0; row < series->rows; row++)
        table->line[row] = (uint32_t)(uint64_t)cell(table, row, column);
}

static bool names_replicas(const smc_table *table, size_t column) {
    static const char NAMES[] =
        "replica replica_id chain chain_id chain__ .chain walker walker_id ";
    const char *name = table->series.name[column];
    return table->series.columns > 1 && smc_is_among(NAMES, name, strlen(name), true) &&
           first_row(table, column, false) == table->series.rows;
}

static role role_of(const smc_table *table, size_t column, bool x_first) {
    if (first_row(table, column, false) < table->series.rows)
        return first_row(table, column, true) < table->series.rows ? INCOMPLETE : NO_NUMBERS;
    return (x_first && column == 0) || is_counter(table, column) ? COUNTER : MEASUREMENT;
}

static void name_left_out(smc_table *table, size_t column, role why) {
    const char *name = table->series.name[column];
    if (why == INCOMPLETE)
        smc_table_note(table->left_out, "'%s' (no finite number in line %u)", name,
                       table->line[first_row(table, column, false)]);
    else if (why == REPLICA)
        smc_table_note(table->left_out, "'%s' (divides the rows into %zu)", name, table->replicas);
    else
        smc_table_note(table->left_out, "'%s' (%s)", name,
                       why == COUNTER ? "a step, time or index" : "not numbers");
    const size_t row = why == COUNTER ? trend_of(table, column).first_not_rising : 0;
    if (!row) return;
    const bool falls = cell(table, row, column) < cell(table, row - 1, column);
    smc_table_note(table->warning,
                   "'%s' %s at line %u, so rows may count twice or come from different runs", name,
                   falls ? "restarts" : "repeats", table->line[row]);
}

/* A table of nothing but rising numbers is analysed as it stands. */
smc_status smc_select_measurements(smc_table *table, bool x_first, size_t *error_line,
                                   smc_error *error) {
    const size_t columns = table->series.columns;
    size_t replica = 0;
    while (replica < columns && !names_replicas(table, replica)) replica++;
    take_as_one_replica(table);
    if (replica < columns) divide_into_replicas(table, replica);
    role roles[SMC_MAX_FIELDS] = {MEASUREMENT};
    bool measured = false;
    size_t worst = 0;
    for (size_t column = 0; column < columns; column++) {
        roles[column] = column == replica ? REPLICA : role_of(table, column, x_first);
        measured |= roles[column] == MEASUREMENT;
        if (roles[column] > roles[worst]) worst = column;
    }
    if (!measured && roles[worst] >= NO_NUMBERS) {
        *error_line = table->line[first_row(table, worst, false)];
        return SMC_REFUSE(error,
                          "column '%s' has no finite number here, and no other column of "
                          "measurements is complete",
                          table->series.name[worst]);
    }
    bool keep[SMC_MAX_FIELDS];
    for (size_t column = 0; column < columns; column++) {
        keep[column] = roles[column] == (measured ? MEASUREMENT : COUNTER);
        if (!keep[column]) name_left_out(table, column, roles[column]);
    }
    smc_series_keep_columns(&table->series, keep);
    return SMC_OK;
}

/* Whether the first value lies farther from the others than they do from each other. */
static bool starts_far_off(const smc_table *table, size_t column) {
    enum { FEWEST_ROWS = 8 };
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t row = 1; row < table->series.rows; row++) {
        least = fmin(least, cell(table, row, column));
        most = fmax(most, cell(table, row, column));
    }
    const double first = cell(table, 0, column);
    return table->series.rows >= FEWEST_ROWS && fmax(least - first, first - most) > most - least;
}

void smc_drop_pandas_header(smc_table *table) {
    smc_series *series = &table->series;
    take_as_one_replica(table);
    const trend first = trend_of(table, 0);
    if (first.even == first.changes) return; /* step 0 */
    bool fractions = false;
    bool far_off = false;
    for (size_t column = 0; column < series->columns; column++) {
        fractions |= cell(table, 1, column) != floor(cell(table, 1, column));
        far_off |= starts_far_off(table, column);
    }
    if (far_off || (fractions && series->columns > 1)) {
        smc_table_note(table->left_out, "line %u (pandas' default header)", table->line[0]);
        series->rows--;
        memmove(series->value, smc_series_row(series, 1),
                series->rows * series->columns * sizeof *series->value);
        memmove(table->line, table->line + 1, series->rows * sizeof *table->line);
    } else if (fractions) {
        smc_table_note(table->warning,
                       "the 0 in line %u is taken as a measurement, but could be pandas' "
                       "default header; put a name in its place or above it",
                       table->line[0]);
    }
}
