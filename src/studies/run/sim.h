/* A simulation: a chain, its record, and the files that it writes. */
#ifndef SMC_RUN_SIM_H
#define SMC_RUN_SIM_H

#include "data/observables/record.h"
#include "support/files/file.h"
#include "support/files/lock.h"

enum { SMC_SIM_WARNINGS = 4 };

/* What steering by hand has learned about the present ensemble. */
typedef struct {
    uint64_t stretch; /* elementary updates between two looks at the monitor */
    uint64_t spacing; /* 0 until it is known */
    bool examined;    /* the thermalisation has given its warnings */
    size_t warnings;
    char warning[SMC_SIM_WARNINGS][sizeof(smc_error)];
} smc_steering;

struct smc_sim {
    smc_params *given; /* NULL for a resumed run */
    smc_steering steering;
    smc_record record;
    smc_chain *chain;
    smc_measurer meter;
    smc_lock *lock; /* on the run file, if there is one */
    int home;       /* the directory in which a relative `output` was given, or AT_FDCWD */
    bool has_file;  /* what lies at `output` is this run, and not one to be overwritten */
    bool saved;     /* the run file is up to date */
};

/* Checks what the parameters alone cannot: the target's name, which it puts in its usual spelling,
 * and that the run fits in memory. Gives the chain's setup. */
smc_status smc_sim_prepare(smc_record *record, smc_chain_setup *setup, smc_error *error);

/* budget.c: the bytes that a run needs. They differ for a target error, where the steps are only a
 * bound; such a run is refused only if it cannot begin. */
typedef struct {
    double least, most;
} smc_memory_need;
smc_memory_need smc_budget_need(const smc_record *record, const smc_chain_setup *setup);
smc_status smc_budget_check(const smc_record *record, const smc_chain_setup *setup,
                            smc_error *error);

/* Enlarges a full series, as far as memory allows. Returns the rows that it has room for. */
uint64_t smc_budget_grow(smc_record *record);

/* Copies into the record what only the chain knows. */
void smc_sim_note_state(smc_sim *sim);

/* advance.c: makes up to `updates` elementary updates, without passing step `last` of the current
 * phase. Returns how many it made, or 0 if memory ran out. */
uint64_t smc_sim_advance(smc_sim *sim, uint64_t updates, uint64_t last);

/* Makes elementary updates number `first` and on of steps outside the record. If there are `rows`,
 * the basic columns of each step go there. */
void smc_sim_advance_unmeasured(smc_sim *sim, uint64_t first, uint64_t updates, smc_series *rows);

/* run.c: work is cut into stretches of about a twentieth of a second. */
typedef struct {
    double since;
    int team;
} smc_stretch;
smc_stretch smc_stretch_begin(const smc_sim *sim);

/* Sets the length of the next one, and returns the seconds that this one took. */
double smc_stretch_end(const smc_sim *sim, smc_stretch stretch, uint64_t made, uint64_t *planned);

/* Runs to the end of thermalisation, without saving. */
smc_status smc_sim_run_warmup(smc_sim *sim, smc_monitor *monitor, void *context, smc_error *error);

/* steer.c: refuses a simulation that has a run file. */
smc_status smc_sim_allow_steering(const smc_sim *sim, smc_error *error);

/* A monitor, and what it is shown. */
typedef struct {
    smc_monitor *monitor;
    void *context;
    double since, last_look;
    smc_progress progress;
} smc_watch;
smc_watch smc_watch_begin(smc_monitor *monitor, void *context, int thermalising, uint64_t total);

/* Makes steps `first` to `last` - 1 outside the record. The monitor counts them in units. */
smc_status smc_sim_walk(smc_sim *sim, uint64_t first, uint64_t last, smc_series *rows,
                        smc_watch *watch, uint64_t steps_a_unit, smc_error *error);

/* decisions.c: the next step of the current phase after which something is decided, and the
 * decision. Both follow from the record alone, so a resumed run decides as an unbroken one. */
uint64_t smc_next_decision(const smc_record *record);
smc_status smc_decide(smc_sim *sim, smc_error *error);

/* Where a metastable state is possible, automatic thermalisation begins with a trial from the
 * opposite start. The first sets the spins and plans that; the second comes before the first
 * update. */
void smc_sim_set_out(smc_sim *sim);
void smc_sim_begin_trial(smc_sim *sim);

/* snapshots.c: the configurations of --save-every. */
smc_status smc_snapshots_prepare(const smc_settings *settings, bool fresh, smc_error *error);
smc_status smc_snapshots_save(const smc_sim *sim, smc_error *error);

#endif
