/* A run is made in time slices, with progress, checkpoints and stopping between
 * them. Nothing here affects the Markov chain. */
#include "data/run_files/run_file.h"
#include "studies/run/sim.h"
#include "support/base/error.h"
#include "support/os/clock.h"

static const double SLICE_SECONDS = 0.05;
static const double USUAL_CHECKPOINT_SECONDS = 60;
static const double WORK_PER_SAVE = 60; /* so that saving takes under 2% */

typedef struct {
    double started, next_save;
    uint64_t updates; /* in the next time slice */
} schedule;

static smc_status save(smc_sim *sim, schedule *plan, smc_error *error) {
    const smc_settings *settings = &sim->record.settings;
    const double before = smc_seconds();
    smc_sim_note_state(sim);
    if (*settings->output && !sim->saved) {
        /* The path was good at the start, so whatever goes wrong now is a failure. */
        if (smc_run_file_write(sim->base_dir, settings->output, sim->has_file, &sim->record,
                               &sim->chain->lattice, error) != SMC_OK)
            return SMC_FAILED;
        sim->has_file = sim->saved = true;
    }
    const double now = smc_seconds();
    const double automatic = fmax(USUAL_CHECKPOINT_SECONDS, WORK_PER_SAVE * (now - before));
    plan->next_save =
        !*settings->output
            ? INFINITY
            : now + (settings->checkpoint_every < 0 ? automatic : settings->checkpoint_every);
    return SMC_OK;
}

/* The last step up to `last` whose measurements fit in memory. */
static uint64_t last_step_in_memory(smc_record *record, uint64_t last) {
    const uint64_t every = record->settings.measure_every;
    if (record->cursor.therm_state == SMC_THERMALISING || last / every <= record->series.capacity)
        return last;
    const uint64_t rows = smc_grow_series(record);
    if (rows == record->series.rows) return record->cursor.steps;
    return last / every <= rows ? last : rows * every;
}

smc_slice smc_slice_begin(const smc_sim *sim) {
    return (smc_slice){smc_seconds(), sim->chain->team_size.team};
}

double smc_slice_end(const smc_sim *sim, smc_slice slice, uint64_t made, uint64_t *planned) {
    const double seconds = smc_seconds() - slice.since;
    /* Grow slowly, because a few small clusters say little about the next ones. */
    *planned = (uint64_t)fmax(
        1, fmin((double)SMC_MAX(*planned, 2 * made), (double)made * SLICE_SECONDS / seconds));
    if (sim->chain->team_size.team > slice.team)
        *planned = 1; /* a trial of more threads may be slow, so keep it short */
    return seconds;
}

/* SMC_STOPPED if memory is short. The run is then unchanged, and can be saved. */
static smc_status run_slice(smc_sim *sim, schedule *plan, smc_error *error) {
    smc_record *record = &sim->record;
    const smc_cursor *cursor = &record->cursor;
    const bool thermalising = cursor->therm_state == SMC_THERMALISING;
    const uint64_t last = smc_next_decision(record);
    const uint64_t end = last_step_in_memory(record, last);
    const smc_slice slice = smc_slice_begin(sim);
    const uint64_t made =
        thermalising || end > cursor->steps ? smc_sim_advance(sim, plan->updates, end) : 0;
    if (made == 0) return SMC_STOPPED;
    *(thermalising ? &record->timing.therm_seconds : &record->timing.step_seconds) +=
        smc_slice_end(sim, slice, made, &plan->updates);

    if ((thermalising ? cursor->therm_steps : cursor->steps) < last) return SMC_OK;
    const uint64_t save_every = record->settings.save_every;
    if (!thermalising && save_every && last % save_every == 0 &&
        smc_snapshots_save(sim, error) != SMC_OK)
        return SMC_FAILED;
    if (thermalising) plan->updates = 1;
    return smc_decide(sim, error);
}

static smc_progress progress_of(const smc_record *record) {
    const smc_settings *settings = &record->settings;
    const smc_cursor *cursor = &record->cursor;
    if (cursor->therm_state != SMC_THERMALISING) {
        const double left = (double)(settings->steps - cursor->steps) *
                            record->timing.step_seconds / (double)cursor->steps;
        const bool known = !*settings->target.observable;
        return (smc_progress){0, cursor->steps, known ? settings->steps : 0,
                              known && cursor->steps ? left : NAN};
    }
    if (settings->automatic_therm || cursor->therm_steps == 0)
        return (smc_progress){1, cursor->therm_steps, settings->therm, NAN};
    const double steps_left = (double)(settings->therm - cursor->therm_steps + settings->steps);
    return (smc_progress){1, cursor->therm_steps, settings->therm,
                          steps_left * record->timing.therm_seconds / (double)cursor->therm_steps};
}

static bool should_stop(const smc_sim *sim, const schedule *plan, smc_monitor *monitor,
                        void *context) {
    const double limit = sim->record.settings.max_time;
    const smc_progress progress = progress_of(&sim->record);
    return (monitor && monitor(&progress, context)) ||
           (limit >= 0 && smc_seconds() - plan->started >= limit);
}

smc_status smc_stopped_early(smc_error *error) {
    smc_error_set(error, "stopped early");
    return SMC_STOPPED;
}

smc_status smc_sim_run_warmup(smc_sim *sim, smc_monitor *monitor, void *context, smc_error *error) {
    schedule plan = {.started = smc_seconds(), .updates = 1};
    while (sim->record.cursor.therm_state == SMC_THERMALISING) {
        const smc_progress progress = progress_of(&sim->record);
        if (monitor &&
            monitor(&(smc_progress){1, progress.steps_done, progress.steps_total, NAN}, context))
            return smc_stopped_early(error);
        const smc_status status = run_slice(sim, &plan, error);
        if (status != SMC_OK) return status == SMC_STOPPED ? SMC_NO_MEMORY(error) : status;
    }
    return SMC_OK;
}

smc_status smc_sim_run(smc_sim *sim, smc_monitor *monitor, void *context, smc_error *error) {
    schedule plan = {.started = smc_seconds(), .updates = 1};
    /* Saving at once shows a full disk before the run, and leaves a file to resume from. */
    smc_status status = save(sim, &plan, error);
    while (status == SMC_OK && !smc_record_is_complete(&sim->record)) {
        status = run_slice(sim, &plan, error);
        if (status != SMC_OK || smc_record_is_complete(&sim->record) ||
            should_stop(sim, &plan, monitor, context))
            break;
        if (smc_seconds() >= plan.next_save) status = save(sim, &plan, error);
    }
    if (status != SMC_OK && status != SMC_STOPPED) {
        /* The last good file stays: a newer one could be past a decision or a configuration that
         * was not made. */
        smc_sim_note_state(sim);
        return status;
    }
    SMC_TRY(save(sim, &plan, error));
    if (smc_record_is_complete(&sim->record)) return SMC_OK;
    if (status != SMC_STOPPED) return smc_stopped_early(error);
    smc_error_set(error,
                  "stopped early: memory is nearly used up after %zu measurements, "
                  "and going on needs more",
                  sim->record.series.rows);
    return SMC_STOPPED;
}
