#include "lattice/lattice.h"

#include "os/memory.h"

#include <stdlib.h>
#include <string.h>

/* A spare segment holds the copies after this line and before the next, out of reach of the
 * vector stores to either. It also keeps lines of 2^k sites from sharing cache sets. */
static size_t pitch_of(const smc_model *model) {
    return (smc_divide_up(model->side[0], SMC_SEGMENT) + 1) * SMC_SEGMENT;
}

static double rows_of(const smc_model *model) {
    return smc_model_volume(model) / model->side[0];
}

double smc_lattice_padded_sites(const smc_model *model) {
    return rows_of(model) * (double)(smc_divide_up(model->side[0], SMC_WORD) * SMC_WORD);
}

double smc_lattice_bytes(const smc_model *model) {
    const size_t line_bytes = pitch_of(model) * sizeof(float);
    return rows_of(model) * (double)(line_bytes * (size_t)model->components + sizeof(smc_row));
}

static smc_row locate_row(const smc_model *model, uint32_t index) {
    smc_row row = {0};
    uint32_t stride = 1;
    for (int mu = 1; mu < model->dim; mu++) {
        const uint32_t side = model->side[mu];
        const uint32_t at = index / stride % side;
        const uint32_t origin = index - at * stride;
        row.coordinate[mu - 1] = at;
        for (uint32_t k = 0; k < SMC_REACH; k++) {
            row.up[mu - 1][k] = origin + (at + k + 1) % side * stride;
            row.down[mu - 1][k] = origin + (at + side - k - 1) % side * stride;
        }
        stride *= side;
    }
    return row;
}

bool smc_lattice_init(smc_lattice *lattice, const smc_model *model) {
    *lattice = (smc_lattice){.model = *model, .width = model->side[0], .pitch = pitch_of(model)};
    lattice->rows = (uint32_t)rows_of(model);
    lattice->row_segments = (uint32_t)smc_divide_up(lattice->width, SMC_SEGMENT);
    lattice->row_words = (uint32_t)smc_divide_up(lattice->width, SMC_WORD);
    lattice->words = lattice->rows * lattice->row_words;
    lattice->last_word_sites = UINT64_MAX >> (lattice->row_words * SMC_WORD - lattice->width);

    const size_t lines = (size_t)lattice->rows * (size_t)model->components;
    lattice->row = smc_allocate(lattice->rows, sizeof *lattice->row);
    lattice->storage = smc_allocate(SMC_SEGMENT + lines * lattice->pitch, sizeof(float));
    if (!lattice->row || !lattice->storage) return false;
    for (uint32_t row = 0; row < lattice->rows; row++) lattice->row[row] = locate_row(model, row);
    return true;
}

void smc_lattice_release(smc_lattice *lattice) {
    free(lattice->row);
    free(lattice->storage);
}

void smc_lattice_wrap_row(const smc_lattice *lattice, uint32_t row) {
    float *line = smc_lattice_line(lattice, row);
    for (int c = 0; c < lattice->model.components; c++, line += lattice->pitch) {
        memcpy(line + lattice->width, line, SMC_REACH * sizeof *line);
        memcpy(line - SMC_REACH, line + lattice->width - SMC_REACH, SMC_REACH * sizeof *line);
    }
}

void smc_lattice_get_spins(const smc_lattice *lattice, uint32_t begin, uint32_t end, float *spins) {
    const size_t components = (size_t)lattice->model.components;
    for (uint32_t row = begin; row < end; row++) {
        const float *line = smc_lattice_line(lattice, row);
        for (uint32_t x = 0; x < lattice->width; x++)
            for (size_t c = 0; c < components; c++) *spins++ = line[c * lattice->pitch + x];
    }
}

void smc_lattice_set_spins(const smc_lattice *lattice, const float *spins) {
    const size_t components = (size_t)lattice->model.components;
    for (uint32_t row = 0; row < lattice->rows; row++) {
        float *line = smc_lattice_line(lattice, row);
        for (uint32_t x = 0; x < lattice->width; x++)
            for (size_t c = 0; c < components; c++) line[c * lattice->pitch + x] = *spins++;
        smc_lattice_wrap_row(lattice, row);
    }
}

static const uint64_t EMPTY_HASH = 0xcbf29ce484222325;

static uint64_t add_to_hash(uint64_t hash, float value) {
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return (hash ^ bits) * 0x100000001b3;
}

uint64_t smc_lattice_checksum(const smc_lattice *lattice) {
    uint64_t hash = EMPTY_HASH;
    for (uint32_t row = 0; row < lattice->rows; row++) {
        const float *line = smc_lattice_line(lattice, row);
        for (uint32_t x = 0; x < lattice->width; x++)
            for (size_t c = 0; c < (size_t)lattice->model.components; c++)
                hash = add_to_hash(hash, line[c * lattice->pitch + x]);
    }
    return hash;
}

uint64_t smc_spins_checksum(const float *spins, size_t count) {
    uint64_t hash = EMPTY_HASH;
    for (size_t i = 0; i < count; i++) hash = add_to_hash(hash, spins[i]);
    return hash;
}
