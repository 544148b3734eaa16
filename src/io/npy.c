#include "io/npy.h"

#include "base/text.h"

#include <stdlib.h>

bool smc_npy_write_header(FILE *stream, const smc_model *model) {
    enum { TEXT_BYTES = 118 }; /* with the 10 before it, a multiple of 64 */
    char text[TEXT_BYTES] = "{'descr': '<f4', 'fortran_order': False, 'shape': (";
    for (int mu = model->dim - 1; mu >= 0; mu--)
        smc_append(text, sizeof text, "%u, ", model->side[mu]);
    smc_append(text, sizeof text, "%d), }", model->components);
    return fprintf(stream, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, TEXT_BYTES, 0, TEXT_BYTES - 1, text) >
           0;
}

bool smc_npy_write_lattice(FILE *stream, const smc_lattice *lattice) {
    const size_t floats = (size_t)lattice->width * (size_t)lattice->model.components;
    float *spins = calloc(floats, sizeof *spins);
    bool written = spins && smc_npy_write_header(stream, &lattice->model);
    for (uint32_t row = 0; written && row < lattice->rows; row++) {
        smc_lattice_get_spins(lattice, row, row + 1, spins);
        written = fwrite(spins, sizeof *spins, floats, stream) == floats;
    }
    free(spins);
    return written;
}
