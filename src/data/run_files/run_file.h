/* The run file: HDF5, laid out as docs/files.md describes. */
#ifndef SMC_RUN_FILES_RUN_FILE_H
#define SMC_RUN_FILES_RUN_FILE_H

#include "data/observables/record.h"

#define SMC_FORMAT_NAME "sigmamc run"
enum { SMC_FORMAT_VERSION = 3 };

/* Whether a regular file starts as HDF5 files do. */
bool smc_is_hdf5(const char *path);

/* Replaces the file at once or not at all. A relative path starts at the directory `base`. If the
 * old file is of the same run, `continued` keeps what a user has added to it. */
smc_status smc_run_file_write(int base, const char *path, bool continued, const smc_record *record,
                              const smc_lattice *lattice, smc_error *error);

/* Reads and verifies the whole file. Release the record in any case. Unless `spins` is NULL, it
 * gets the spins in new memory. */
smc_status smc_run_file_read(const char *path, smc_record *record, float **spins, smc_error *error);

/* Reads only the parameters, the progress and the timing; the series stay empty. */
smc_status smc_run_file_read_header(const char *path, smc_record *record, smc_error *error);

/* One description of the state serves writing and reading. */
typedef enum { SMC_FIELD_COUNT, SMC_FIELD_REAL } smc_field_type;
typedef struct {
    const char *name;
    smc_field_type type;
    size_t offset;  /* in smc_record */
    uint64_t since; /* the first format version that has it; in older files it is 0 */
} smc_state_field;

#define SMC_CURSOR_FIELD(name)                                                                     \
    { #name, SMC_FIELD_COUNT, offsetof(smc_record, cursor.name), 1 }
#define SMC_TOTALS_FIELD(name)                                                                     \
    { "tally_" #name, SMC_FIELD_REAL, offsetof(smc_record, cursor.cluster_totals.name), 1 }
static const smc_state_field SMC_STATE_FIELDS[] = {
    SMC_CURSOR_FIELD(therm_steps),
    SMC_CURSOR_FIELD(steps),
    SMC_CURSOR_FIELD(position),
    SMC_CURSOR_FIELD(therm_state),
    {"trial_steps", SMC_FIELD_COUNT, offsetof(smc_record, cursor.trial_steps), 2},
    {"trials", SMC_FIELD_COUNT, offsetof(smc_record, cursor.trials), 3},
    SMC_CURSOR_FIELD(target_reached),
    {"tick", SMC_FIELD_COUNT, offsetof(smc_record, cursor.update_count), 1},
    SMC_CURSOR_FIELD(checksum),
    SMC_TOTALS_FIELD(size),
    SMC_TOTALS_FIELD(sizes),
    SMC_TOTALS_FIELD(chi),
    SMC_TOTALS_FIELD(chi_prime),
    SMC_TOTALS_FIELD(estimates),
    {"therm_seconds", SMC_FIELD_REAL, offsetof(smc_record, timing.therm_seconds), 1},
    {"step_seconds", SMC_FIELD_REAL, offsetof(smc_record, timing.step_seconds), 1},
    {"threads", SMC_FIELD_COUNT, offsetof(smc_record, timing.threads), 1}};

#endif
