/* Writing files safely: see smc_file in sigmamc/analysis.h. Also locks and directories. */
#ifndef SMC_IO_FILE_H
#define SMC_IO_FILE_H

#include <sigmamc/analysis.h>
#include <sigmamc/study.h>

/* The right to replace a file. The system drops it when the process dies. */
typedef struct smc_lock smc_lock;

/* SMC_INVALID if another process holds it, or if the directory cannot be written. */
smc_status smc_lock_take(const char *path, smc_lock **lock, smc_error *error);
void smc_lock_release(smc_lock *lock);

/* Refuses a path that exists, unless `overwrite` is set and it is a regular file. */
smc_status smc_file_check_target(const char *path, int overwrite, smc_error *error);

#endif
