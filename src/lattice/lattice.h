/* The periodic lattice and its spins.
 *
 * Sites lie in rows along x; the other directions only number the rows. A row is cut into
 * segments of 16 sites, the unit of vector work on every CPU, and words of 64, the unit of bit
 * masks. Each row stores one line of floats for each component. The two cells before and after
 * the sites of a line repeat the sites at its other end, so a neighbour along x is a shifted load.
 */
#ifndef SMC_LATTICE_LATTICE_H
#define SMC_LATTICE_LATTICE_H

#include "lattice/model.h"

enum { SMC_SEGMENT = 16, SMC_WORD = 64, SMC_WORD_SEGMENTS = SMC_WORD / SMC_SEGMENT };

/* Sites, with rows rounded up to whole words, are numbered in 31 bits. */
#define SMC_MAX_PADDED_SITES 2147483648.0

/* A row's place along directions 1 to dim - 1, indexed by mu - 1. */
typedef struct {
    uint32_t up[SMC_MAX_DIM - 1][SMC_REACH]; /* the rows 1 and 2 sites ahead */
    uint32_t down[SMC_MAX_DIM - 1][SMC_REACH];
    uint32_t coordinate[SMC_MAX_DIM - 1];
} smc_row;

typedef struct {
    smc_model model;
    uint32_t width; /* sites in a row */
    uint32_t rows;
    uint32_t row_segments;
    uint32_t row_words;
    uint32_t words;
    uint64_t last_word_sites; /* the bits of a row's last word that are sites */
    size_t pitch;             /* floats from one line to the next */
    smc_row *row;
    float *storage;
} smc_lattice;

double smc_lattice_padded_sites(const smc_model *model);
double smc_lattice_bytes(const smc_model *model);

/* Leaves the spins unset. False if memory ran out; release in either case. */
bool smc_lattice_init(smc_lattice *lattice, const smc_model *model);
void smc_lattice_release(smc_lattice *lattice);

/* Component 0 of a row; component c is c * pitch further on. */
static inline float *smc_lattice_line(const smc_lattice *lattice, uint32_t row) {
    return lattice->storage + SMC_SEGMENT +
           (size_t)row * (size_t)lattice->model.components * lattice->pitch;
}

/* The bits that are sites in the word at `column` of any row. */
static inline uint64_t smc_lattice_word_sites(const smc_lattice *lattice, uint32_t column) {
    return column + 1 == lattice->row_words ? lattice->last_word_sites : UINT64_MAX;
}

/* x + shift on the ring of a row, for |shift| <= width. */
static inline uint32_t smc_lattice_shift(const smc_lattice *lattice, uint32_t x, int shift) {
    const int64_t to = (int64_t)x + shift;
    const int64_t width = lattice->width;
    return (uint32_t)(to < 0 ? to + width : to >= width ? to - width : to);
}

/* Renews the copies beyond the ends of a row, after its spins changed. */
void smc_lattice_wrap_row(const smc_lattice *lattice, uint32_t row);

/* Copy the spins of rows begin ... end - 1 out, and all spins in: [site][component], x fastest. */
void smc_lattice_get_spins(const smc_lattice *lattice, uint32_t begin, uint32_t end, float *spins);
void smc_lattice_set_spins(const smc_lattice *lattice, const float *spins);

/* 64-bit FNV-1a over the bit patterns of the spins in that order, 32 bits at a time. */
uint64_t smc_lattice_checksum(const smc_lattice *lattice);
uint64_t smc_spins_checksum(const float *spins, size_t count);

#endif
