/* An HDF5 file on a descriptor of our own. HDF5's drivers do not tell a failed read from damage,
 * and cannot close a file after a failed write. This one keeps the cause for the caller, and hides
 * failed writes from HDF5. */
#ifndef SMC_RUN_FILES_HDF5_FILE_H
#define SMC_RUN_FILES_HDF5_FILE_H

#include "support/base/common.h"

#include <hdf5.h>

/* Must not move while it is open. */
typedef struct {
    int descriptor;
    int fault; /* the errno of the first failed read or write, or 0 */
    bool truncated;
    hid_t driver, file;
} smc_hdf5_file;

/* Opens to read, or creates in an empty file. Close it in any case; that leaves the descriptor. */
bool smc_hdf5_open(smc_hdf5_file *file, int descriptor, bool create);
bool smc_hdf5_close(smc_hdf5_file *file);

/* Closes any kind of HDF5 handle. A failure to open shows as a negative handle. */
static inline bool smc_hdf5_release(hid_t handle) {
    return handle >= 0 && H5Idec_ref(handle) >= 0;
}

/* hdf5_values.c: Both take the same object in the old and in the new file. The second fills in the
 * references of a dataset, which H5Ocopy leaves null. */
bool smc_hdf5_copy_attribute(hid_t from, hid_t to, const char *name);
bool smc_hdf5_copy_references(hid_t from, hid_t to);

/* Whether values of a type lie in the file's heap, or are references. HDF5 must then decode a
 * dataset to copy it. */
bool smc_hdf5_is_indirect(hid_t type);

/* Whether all values of a dataset can be read. */
bool smc_hdf5_is_readable(hid_t dataset, hid_t type, hid_t space);

/* Whether to open a file again after an error; if so, it waits a moment first. On NFS a checkpoint
 * makes the handles on other hosts stale. */
bool smc_should_read_again(int fault, int attempts);

#endif
