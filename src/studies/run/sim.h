/* A simulation: a chain, its record, and the files that it writes. */
#ifndef SMC_RUN_SIM_H
#define SMC_RUN_SIM_H

#include "data/observables/record.h"
#include "engine/update/symmetry_move.h"
#include "support/files/file.h"
#include "support/files/lock.h"

enum { SMC_SIM_WARNINGS = 4 };
enum { SMC_TARGET_TAUS = 500 }; /* the shortest run, in units of tau, that may stop at a target */

/* What the functions for manual use (step, sample, set) know about the present ensemble. */
typedef struct {
    uint64_t slice_updates; /* elementary updates between two calls of the monitor */
    uint64_t spacing;       /* 0 until it is known */
    bool examined;          /* the thermalisation has given its warnings */
    size_t warnings;
    char warning[SMC_SIM_WARNINGS][sizeof(smc_error)];
} smc_manual_state;

struct smc_sim {
    smc_params *given; /* NULL for a resumed run */
    smc_manual_state manual;
    smc_record record;
    smc_chain *chain;
    smc_measurer measurer;
    smc_symmetry_move *symmetry_move; /* NULL unless the model is frustrated */
    smc_lock *lock;                   /* on the run file, if there is one */
    int base_dir;  /* the directory in which a relative `output` was given, or AT_FDCWD */
    bool has_file; /* what lies at `output` is this run, and not one to be overwritten */
    bool saved;    /* the run file is up to date */
};

/* Checks what the parameters alone cannot: the target's name, which it puts in its usual spelling,
 * and that the run fits in memory. Gives the chain's setup. */
smc_status smc_sim_prepare(smc_record *record, smc_chain_setup *setup, smc_error *error);

/* Call it again when the field changes, since the symmetries depend on that. */
smc_status smc_sim_prepare_symmetry_move(smc_sim *sim, const smc_model *model, smc_error *error);

/* memory.c: the bytes that a run needs. The two differ for a target error, where the steps are only
 * a bound; such a run is refused only if it cannot begin. */
typedef struct {
    double least, most;
} smc_memory_need;
smc_memory_need smc_run_memory(const smc_record *record, const smc_chain_setup *setup);
smc_status smc_check_run_memory(const smc_record *record, const smc_chain_setup *setup,
                                smc_error *error);

/* Enlarges a full series, as far as memory allows. Returns the rows that it has room for. */
uint64_t smc_grow_series(smc_record *record);

/* Copies into the record what only the chain knows. */
void smc_sim_note_state(smc_sim *sim);

/* advance.c: makes up to `updates` elementary updates, without passing step `last` of the current
 * phase. Returns how many it made, or 0 if memory ran out. */
uint64_t smc_sim_advance(smc_sim *sim, uint64_t updates, uint64_t last);

/* Makes unrecorded elementary updates, numbered from `first`. If `rows` is not NULL, it receives
 * the basic columns of each step. */
void smc_sim_advance_unrecorded(smc_sim *sim, uint64_t first, uint64_t updates, smc_series *rows);

/* run.c: work is cut into time slices of about a twentieth of a second. */
typedef struct {
    double since;
    int team;
} smc_slice;
smc_slice smc_slice_begin(const smc_sim *sim);

/* Sets the length of the next one, and returns the seconds that this one took. */
double smc_slice_end(const smc_sim *sim, smc_slice slice, uint64_t made, uint64_t *planned);

smc_status smc_stopped_early(smc_error *error); /* SMC_STOPPED, with its message */

/* Runs to the end of thermalisation, without saving. */
smc_status smc_sim_run_warmup(smc_sim *sim, smc_monitor *monitor, void *context, smc_error *error);

/* manual.c: refuses a simulation that has a run file. */
smc_status smc_sim_check_manual_use(const smc_sim *sim, smc_error *error);

/* A monitor, and the progress that is reported to it. */
typedef struct {
    smc_monitor *monitor;
    void *context;
    double since, last_call;
    smc_progress progress;
} smc_reporter;
smc_reporter smc_reporter_begin(smc_monitor *monitor, void *context, int thermalising,
                                uint64_t total);

/* Makes steps `first` to `last` - 1 without recording them. Progress is counted in units. */
smc_status smc_sim_step_unrecorded(smc_sim *sim, uint64_t first, uint64_t last, smc_series *rows,
                                   smc_reporter *reporter, uint64_t steps_per_unit,
                                   smc_error *error);

/* decisions.c: the next step of the current phase after which something is decided, and the
 * decision. Both follow from the record alone, so a resumed run decides as an unbroken one. */
uint64_t smc_next_decision(const smc_record *record);
smc_status smc_decide(smc_sim *sim, smc_error *error);

/* starts.c: the first function sets the spins and plans the trials from other starts. The second is
 * called before the first update. The third goes on to the next start, or ends thermalisation. */
void smc_sim_start_spins(smc_sim *sim);
void smc_sim_begin_trial(smc_sim *sim);
smc_status smc_sim_end_start(smc_sim *sim, bool settled, smc_error *error);

/* snapshots.c: the configurations of --save-every. */
smc_status smc_snapshots_prepare(const smc_settings *settings, bool fresh, smc_error *error);
smc_status smc_snapshots_save(const smc_sim *sim, smc_error *error);

#endif
