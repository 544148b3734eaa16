/* Writing files safely: see smc_file in sigmamc/analysis.h. Also directories. */
#ifndef SMC_FILES_FILE_H
#define SMC_FILES_FILE_H

#include "support/files/place.h"

#include <sigmamc/analysis.h>
#include <sigmamc/study.h>

/* Only ENOENT means absent: a file that cannot be examined may be a finished run. */
smc_status smc_file_exists(const char *path, bool *exists, smc_error *error);

/* Refuses a path that exists, unless `overwrite` is set and it is a regular file. */
smc_status smc_file_check_target(const char *path, int overwrite, smc_error *error);

/* As smc_file_open, for a relative path that starts at the directory `base`. It does not search
 * for leftover temporary files, which the holder of a lock has done once. */
smc_status smc_file_open_at(int base, const char *path, bool overwrite, smc_file **file,
                            smc_error *error);

#endif
