/* Spins in NumPy's .npy format, version 1.0. */
#ifndef SMC_RUN_FILES_NPY_H
#define SMC_RUN_FILES_NPY_H

#include "engine/lattice/lattice.h"

#include <stdio.h>

/* The header of a float32 array [..., y, x, component]; the floats follow it. False on failure. */
bool smc_npy_write_header(FILE *stream, const smc_model *model, size_t chains); /* an axis if > 1 */

bool smc_npy_write_lattice(FILE *stream, const smc_model *model, const smc_lattice *lattice);

#endif
