/* Where a run may stay in a metastable state, automatic thermalisation begins with trials from
 * other starts. The run's own start comes last. */
#include "data/observables/agreement.h"
#include "model/symmetry.h"
#include "studies/run/sim.h"
#include "support/base/error.h"

/* Slow starts are fewer: there are no more trials once thermalisation has taken this long. */
static bool has_time_for_trial(const smc_cursor *cursor, uint64_t steps) {
    return steps < (cursor->trials < 4 ? 65536 : 16384);
}

/* Two phases need two starts, unless the start holds both. Frustration gives many states, some of
 * them rare; the smaller the lattice, the cheaper it is to look for those. */
static uint64_t planned_trials(const smc_settings *settings) {
    const double volume = smc_model_volume(&settings->model);
    if (!settings->automatic_therm) return 0;
    if (smc_is_frustrated(&settings->model)) return volume <= 64 ? 31 : volume <= 1024 ? 15 : 7;
    return settings->start != SMC_START_MIXED && smc_may_be_metastable(&settings->model);
}

void smc_sim_start_spins(smc_sim *sim) {
    const smc_settings *settings = &sim->record.settings;
    sim->record.cursor.trial_steps = planned_trials(settings) ? SMC_IN_TRIAL : 0;
    smc_chain_start(sim->chain, settings->start);
}

void smc_sim_begin_trial(smc_sim *sim) {
    if (sim->record.cursor.trial_steps == SMC_IN_TRIAL)
        smc_chain_start(sim->chain, smc_trial_start(&sim->record.settings, 0));
}

static bool is_in_trial(const smc_record *record) {
    const smc_cursor *cursor = &record->cursor;
    return cursor->trial_steps == SMC_IN_TRIAL ||
           (cursor->trials > 0 && cursor->trials < planned_trials(&record->settings) &&
            has_time_for_trial(cursor, cursor->trial_steps));
}

/* A hot start is repeated if another has reached a lower energy. False if memory ran out. */
static bool check_own_start(const smc_record *record, bool *repeat) {
    const smc_cursor *cursor = &record->cursor;
    smc_difference difference[SMC_MAX_TRIALS];
    if (record->settings.start != SMC_START_HOT || cursor->trials < 2 ||
        cursor->trials >= SMC_MIN(3 * planned_trials(&record->settings), SMC_MAX_TRIALS) ||
        !has_time_for_trial(cursor, cursor->therm_steps))
        return true;
    if (!smc_compare_trials(record, difference)) return false;
    for (size_t k = 1; k < cursor->trials; k++) *repeat |= difference[k].excess_energy < 0;
    return true;
}

smc_status smc_sim_end_start(smc_sim *sim, bool settled, smc_error *error) {
    smc_record *record = &sim->record;
    smc_cursor *cursor = &record->cursor;
    bool another = is_in_trial(record);
    if (!another && !check_own_start(record, &another)) return SMC_NO_MEMORY(error);
    if (!another) {
        cursor->therm_state = settled ? SMC_THERMALISED : SMC_NEVER_SETTLED;
        return SMC_OK;
    }
    cursor->trial_steps = cursor->trial_end[cursor->trials++] = cursor->therm_steps;
    smc_chain_start(sim->chain, is_in_trial(record)
                                    ? smc_trial_start(&record->settings, cursor->trials)
                                    : record->settings.start);
    return SMC_OK;
}
