/* A lock for replacing a file. The system releases it when the process dies. */
#ifndef SMC_FILES_LOCK_H
#define SMC_FILES_LOCK_H

#include <sigmamc/sigmamc.h>

typedef struct smc_lock smc_lock;

/* SMC_INVALID if another process holds it, or if the directory cannot be written. Removes the
 * temporary files of earlier holders. */
smc_status smc_lock_take(const char *path, smc_lock **lock, smc_error *error);
void smc_lock_release(smc_lock *lock);

#endif
