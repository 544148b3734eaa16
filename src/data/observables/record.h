/* Everything about a chain but its spins: what a simulation keeps, and a run file stores.
 *
 * A run is an array of records, one for each of its `settings.chains` chains. They have the same
 * settings, those of the whole run, and the first holds the timing. */
#ifndef SMC_OBSERVABLES_RECORD_H
#define SMC_OBSERVABLES_RECORD_H

#include "data/parameters/settings.h"
#include "data/statistics/series.h"

typedef enum { SMC_THERMALISING, SMC_THERMALISED, SMC_NEVER_SETTLED } smc_therm_state;

#define SMC_IN_TRIAL UINT64_MAX
#define SMC_ALL_CHAINS UINT64_MAX
enum { SMC_MAX_TRIALS = 48 };

/* The progress of a chain. It can stop between any two elementary updates. */
typedef struct {
    uint64_t therm_steps, steps;
    uint64_t position;    /* elementary updates made in the current step */
    uint64_t therm_state; /* an smc_therm_state */
    /* The finished trials from other starts, which come first, and the step at which each ended.
     * `trial_steps` is the last of those, or SMC_IN_TRIAL until the first trial ends. */
    uint64_t trials, trial_end[SMC_MAX_TRIALS], trial_steps;
    uint64_t target_reached;
    uint64_t update_count;
    uint64_t checksum; /* of the spins */
    smc_cluster_totals cluster_totals;
} smc_cursor;

typedef struct {
    double therm_seconds, step_seconds;
    uint64_t threads;
    char isa[16];
} smc_timing;

enum { SMC_IMPORT_NOTE_TEXT = 512 };

typedef struct {
    smc_settings settings;
    uint64_t chain; /* from 0; or SMC_ALL_CHAINS in a summary, whose steps are the total */
    smc_recipe therm_recipe;
    smc_cursor cursor;
    smc_timing timing;
    smc_series series;   /* a row for each measurement */
    smc_series warmup;   /* a row for each step of automatic thermalisation */
    smc_series identity; /* a row for each SMC_MEASUREMENTS_PER_CHECK measurements, for N >= 2 */
    char import_warning[SMC_IMPORT_NOTE_TEXT]; /* from reading a text table, or "" */
} smc_record;

/* False if memory ran out. */
bool smc_series_add_layout(smc_series *series, smc_layout layout);

/* Names the columns of the empty series, as the settings ask. False if memory ran out. */
bool smc_record_add_columns(smc_record *record);

/* Also prepares the thermalisation. The record must hold nothing but its settings. */
bool smc_record_begin(smc_record *record);
void smc_record_release(smc_record *record);

/* Sets the number of rows of each series from the cursor. */
void smc_record_count_rows(smc_record *record);

/* Every row starts with the columns of the thermalisation. */
static inline size_t smc_record_basic_columns(const smc_record *record) {
    return record->warmup.columns;
}

/* The first chain has the seed of the run, and the others follow from that. */
uint64_t smc_record_seed(const smc_record *record);

/* The chain's part of a number of steps of the whole run. The first chains take the remainder. */
static inline uint64_t smc_record_share(const smc_record *record, uint64_t steps) {
    const uint64_t chains = record->settings.chains;
    return record->chain == SMC_ALL_CHAINS ? steps : (steps + chains - 1 - record->chain) / chains;
}

/* The start from which the chain's measurements come. */
smc_start smc_record_start(const smc_record *record);

/* The first trial is from the opposite of the run's own start, and the others are hot. */
static inline smc_start smc_trial_start(const smc_settings *settings, size_t trial) {
    return trial == 0 && settings->start != SMC_START_COLD ? SMC_START_COLD : SMC_START_HOT;
}

static inline bool smc_record_is_complete(const smc_record *record) {
    return record->cursor.steps >= smc_record_share(record, record->settings.steps) ||
           record->cursor.target_reached;
}

/* Makes a run in new memory, with a copy of `first` for each chain. Its series must have no columns
 * yet. NULL if memory ran out. */
smc_record *smc_run_create(const smc_record *first);
bool smc_run_begin(smc_record *run); /* smc_record_begin for each */
void smc_run_free(smc_record *run);

/* The largest number of steps of which every chain has made its share. */
uint64_t smc_run_steps(const smc_record *run);

/* No chain measures until all have thermalised. */
bool smc_run_is_thermalising(const smc_record *run);

static inline bool smc_run_is_complete(const smc_record *run) {
    return smc_run_steps(run) >= run->settings.steps || run->cursor.target_reached;
}

/* The measurements of each chain, in new memory. NULL if memory ran out. */
size_t *smc_run_lengths(const smc_record *run);

#endif
