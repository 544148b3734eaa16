/* A simulation: a chain, its record, and the files that it writes. */
#ifndef SMC_SIM_SIM_H
#define SMC_SIM_SIM_H

#include "analysis/record.h"
#include "files/file.h"
#include "files/lock.h"

struct smc_sim {
    smc_record record;
    smc_chain *chain;
    smc_meter meter;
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

/* decisions.c: the next step of the current phase after which something is decided, and the
 * decision. Both follow from the record alone, so a resumed run decides as an unbroken one. */
uint64_t smc_next_decision(const smc_record *record);
smc_status smc_decide(smc_sim *sim, smc_error *error);

/* Sets the first spins. Where a metastable state is possible, automatic thermalisation first makes
 * a trial from the opposite start. */
void smc_sim_set_out(smc_sim *sim);

/* snapshots.c: the configurations of --save-every. */
smc_status smc_snapshots_prepare(const smc_settings *settings, bool fresh, smc_error *error);
smc_status smc_snapshots_save(const smc_sim *sim, smc_error *error);

#endif
