/* Decides when thermalisation is over, and when a target error is reached. */
#include "data/observables/observables.h"
#include "studies/run/sim.h"
#include "support/base/error.h"

#include <stdlib.h>

enum {
    FIRST_THERM_CHECK = 128, /* then at every doubling */
    LAST_THERM_CHECK = 1 << 16,
    THERM_TAUS = 40,
    THERM_ERRORS = 3,
    FIRST_TARGET_CHECK = 256 /* measurements; then whenever they have grown by an eighth */
};

/* The step of the latest hot, cold or mixed start. */
static uint64_t last_start(const smc_cursor *cursor) {
    return cursor->trial_steps == SMC_IN_TRIAL ? 0 : cursor->trial_steps;
}

static uint64_t next_therm_check(const smc_cursor *cursor) {
    uint64_t check = FIRST_THERM_CHECK;
    while (last_start(cursor) + check <= cursor->therm_steps) check *= 2;
    return last_start(cursor) + check;
}

void smc_sim_start_spins(smc_sim *sim) {
    const smc_settings *settings = &sim->record.settings;
    const bool trial = settings->automatic_therm && settings->start != SMC_START_MIXED &&
                       smc_may_be_metastable(&settings->model);
    sim->record.cursor.trial_steps = trial ? SMC_IN_TRIAL : 0;
    smc_chain_start(sim->chain, settings->start);
}

void smc_sim_begin_trial(smc_sim *sim) {
    if (sim->record.cursor.trial_steps == SMC_IN_TRIAL)
        smc_chain_start(sim->chain, sim->record.settings.start == SMC_START_HOT ? SMC_START_COLD
                                                                                : SMC_START_HOT);
}

static uint64_t next_target_check(const smc_settings *settings, uint64_t steps) {
    uint64_t check = FIRST_TARGET_CHECK;
    while (check <= steps / settings->measure_every) check += check / 8;
    return check * settings->measure_every;
}

uint64_t smc_next_decision(const smc_record *record) {
    const smc_settings *settings = &record->settings;
    const smc_cursor *cursor = &record->cursor;
    if (cursor->therm_state == SMC_THERMALISING)
        return settings->automatic_therm ? next_therm_check(cursor) : settings->therm;
    uint64_t next = settings->steps;
    if (*settings->target.observable)
        next = SMC_MIN(next, next_target_check(settings, cursor->steps));
    if (settings->save_every)
        next = SMC_MIN(next, (cursor->steps / settings->save_every + 1) * settings->save_every);
    return next;
}

/* A series has settled if its second half is many autocorrelation times long, which is never true
 * of a drifting series, and if the quarter before that half has the same mean. */
static bool check_column(const double *values, size_t count, bool *settled) {
    const size_t half = count / 2;
    smc_statistics late;
    if (!smc_statistics_of((smc_sample){values + half, &half, 1},
                           (smc_window_rule){.factor = SMC_WINDOW_FACTOR}, &late))
        return false;
    const bool long_enough = isnan(late.tau) || smc_statistics_covers(&late, THERM_TAUS);
    *settled &=
        long_enough && smc_statistics_shift(&late, values + half / 2, half / 2) <= THERM_ERRORS;
    return true;
}

static smc_status decide_thermalisation(smc_sim *sim, smc_error *error) {
    const smc_series *warmup = &sim->record.warmup;
    smc_cursor *cursor = &sim->record.cursor;
    const size_t rows = warmup->rows - last_start(cursor);
    double *values = calloc(rows, sizeof *values);
    bool checked = values != NULL;
    bool settled = true;
    for (size_t column = 0; checked && column < warmup->columns; column++) {
        smc_series_get_column(warmup, column, last_start(cursor), rows, values);
        checked = check_column(values, rows, &settled);
    }
    free(values);
    if (!checked) return SMC_NO_MEMORY(error);
    if (!settled && rows < LAST_THERM_CHECK) return SMC_OK;
    if (cursor->trial_steps == SMC_IN_TRIAL) {
        cursor->trial_steps = cursor->therm_steps;
        smc_chain_start(sim->chain, sim->record.settings.start);
    } else {
        cursor->therm_state = settled ? SMC_THERMALISED : SMC_NEVER_SETTLED;
    }
    return SMC_OK;
}

/* Stopping as soon as the error looks small enough would favour errors that came out too small.
 * So the run must be long enough to know its error to about 10%, and that uncertainty is added. */
static smc_status decide_target(smc_record *record, smc_error *error) {
    const smc_target *target = &record->settings.target;
    smc_dataset data = smc_dataset_of_run(record);
    smc_observable observable;
    smc_statistics found;
    SMC_TRY(smc_observable_find(&data, target->observable, &observable, error));
    if (!smc_dataset_allow_for_slowest(&data) ||
        !smc_observable_statistics(&data, &observable, &found))
        return SMC_NO_MEMORY(error);
    const double error_of_error = sqrt(((double)found.window + 0.5) / (double)found.count);
    record->cursor.target_reached =
        smc_statistics_covers(&found, SMC_TARGET_TAUS) &&
        found.error * (1 + error_of_error) <= smc_target_error(target, found.mean);
    return SMC_OK;
}

smc_status smc_decide(smc_sim *sim, smc_error *error) {
    smc_record *record = &sim->record;
    const smc_settings *settings = &record->settings;
    smc_cursor *cursor = &record->cursor;
    if (cursor->therm_state == SMC_THERMALISING) {
        if (settings->automatic_therm) return decide_thermalisation(sim, error);
        cursor->therm_state = SMC_THERMALISED;
        return SMC_OK;
    }
    const bool due = *settings->target.observable &&
                     next_target_check(settings, cursor->steps - 1) == cursor->steps;
    return due ? decide_target(record, error) : SMC_OK;
}
