/* Copying values of any type between two HDF5 files that have the same paths. A reference is an
 * address, so it is made anew for the object of the same path. */
#ifndef SMC_RUN_FILES_HDF5_VALUES_H
#define SMC_RUN_FILES_HDF5_VALUES_H

#include "data/run_files/hdf5_file.h"

/* Both take the same object in the old and in the new file. */
bool smc_hdf5_copy_attribute(hid_t from, hid_t to, const char *name);

/* Fills in the references of a dataset, which H5Ocopy leaves null. */
bool smc_hdf5_copy_references(hid_t from, hid_t to);

#endif
