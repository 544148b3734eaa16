#include "data/observables/record.h"

#include "model/symmetry.h"
#include "support/rng/stream.h"

#include <stdlib.h>

bool smc_series_add_layout(smc_series *series, smc_layout layout) {
    char name[SMC_COLUMN_NAME];
    for (size_t column = 0; smc_layout_name(&layout, column, name); column++)
        if (!smc_series_add_column(series, name)) return false;
    return true;
}

bool smc_record_add_columns(smc_record *record) {
    const bool has_begun =
        record->therm_recipe.terms > 0; /* and so keeps the columns that it has */
    if (!has_begun) smc_settings_choose_extras(&record->settings);
    return smc_series_add_layout(&record->series, record->settings.layout) &&
           smc_series_add_layout(&record->warmup, smc_layout_of_basics(record->settings.layout)) &&
           smc_series_add_column(&record->identity, "residual");
}

bool smc_record_begin(smc_record *record) {
    const smc_settings *settings = &record->settings;
    if (!smc_record_add_columns(record)) return false;
    record->therm_recipe =
        settings->automatic_therm ? smc_recipe_thermalising(&settings->model) : settings->recipe;
    if (!settings->automatic_therm && settings->therm == 0)
        record->cursor.therm_state = SMC_THERMALISED;
    return true;
}

void smc_record_release(smc_record *record) {
    smc_series_release(&record->series);
    smc_series_release(&record->warmup);
    smc_series_release(&record->identity);
}

void smc_record_count_rows(smc_record *record) {
    const smc_settings *settings = &record->settings;
    record->warmup.rows =
        SMC_MIN(record->cursor.therm_steps, smc_settings_kept_therm_steps(settings));
    record->series.rows = record->cursor.steps / settings->measure_every;
    record->identity.rows = smc_model_is_continuous(&settings->model)
                                ? record->series.rows / SMC_MEASUREMENTS_PER_CHECK
                                : 0;
}

uint64_t smc_record_seed(const smc_record *record) {
    const uint64_t seed = record->settings.seed;
    const smc_stream stream = smc_stream_skip(smc_stream_for(seed, 0, SMC_FOR_PLAN), 1);
    return record->chain ? smc_stream_bits(stream, (uint32_t)record->chain) : seed;
}

/* Hot and cold starts alternate, unless the user has asked for another. With frustration, aligned
 * spins are far from any ordered state, and hot starts find different states by themselves. */
smc_start smc_record_start(const smc_record *record) {
    const smc_settings *settings = &record->settings;
    return record->chain % 2 && settings->start == SMC_START_HOT &&
                   !smc_is_frustrated(&settings->model)
               ? SMC_START_COLD
               : settings->start;
}

smc_record *smc_run_create(const smc_record *first) {
    smc_record *run = calloc(first->settings.chains, sizeof *run);
    for (size_t k = 0; run && k < first->settings.chains; k++) {
        run[k] = *first;
        run[k].chain = k;
    }
    return run;
}

bool smc_run_begin(smc_record *run) {
    for (size_t k = 0; k < run->settings.chains; k++)
        if (!smc_record_begin(&run[k])) return false;
    return true;
}

void smc_run_free(smc_record *run) {
    for (size_t k = 0; run && k < run->settings.chains; k++) smc_record_release(&run[k]);
    free(run);
}

uint64_t smc_run_steps(const smc_record *run) {
    const uint64_t chains = run->settings.chains;
    uint64_t steps = UINT64_MAX;
    for (size_t k = 0; k < chains; k++) steps = SMC_MIN(steps, run[k].cursor.steps * chains + k);
    return steps;
}

bool smc_run_is_thermalising(const smc_record *run) {
    for (size_t k = 0; k < run->settings.chains; k++)
        if (run[k].cursor.therm_state == SMC_THERMALISING) return true;
    return false;
}

size_t *smc_run_lengths(const smc_record *run) {
    size_t *length = calloc(run->settings.chains, sizeof *length);
    for (size_t k = 0; length && k < run->settings.chains; k++) length[k] = run[k].series.rows;
    return length;
}
