/* What a user has added to a run file: every link, object and attribute that a save does not write.
 */
#ifndef SMC_IO_RUN_FILE_ADDITIONS_H
#define SMC_IO_RUN_FILE_ADDITIONS_H

#include "base/error.h"
#include "io/hdf5_file.h"

/* Copies them from the old file into the new one, which holds the whole run already. */
smc_status smc_run_file_copy_additions(hid_t from, hid_t to, smc_error *error);

#endif
