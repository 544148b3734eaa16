/* The lattice and its spins.
 *
 * Sites lie in one line, without gaps, so a short row wastes nothing. The line is cut into words of
 * 64 sites, the unit of bit masks, and segments of 16, the unit of vector work on every CPU. Each
 * component has its own array, with zeros for a word beyond each end.
 *
 * The engine puts the axes in an order of its own, which depends on the sides alone. Only the
 * functions that copy spins in and out know the user's. */
#ifndef SMC_LATTICE_LATTICE_H
#define SMC_LATTICE_LATTICE_H

#include "engine/lattice/stencil.h"
#include "model/geometry.h"

enum { SMC_SEGMENT = 16, SMC_WORD_SEGMENTS = SMC_WORD / SMC_SEGMENT };

/* A segment's piece of a word. */
typedef uint16_t __attribute__((may_alias)) smc_segment_bits;
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "segments are pieces of a word");

#define SMC_MAX_SITES 2147483648.0

/* Links of one length and coupling. */
typedef struct {
    uint32_t links; /* a bit for each */
    bool shortest;
    double coupling, count;
} smc_shell;

typedef struct {
    smc_model model;       /* with the engine's axes for its sides, boundaries and wavevector */
    int axis[SMC_MAX_DIM]; /* the engine's number for each of the user's */
    uint32_t stride[SMC_MAX_DIM];
    uint32_t sites, words;
    /* The links with a coupling come first. Each points to higher sites, unless it wraps. */
    smc_link link[SMC_MAX_LINKS];
    int links, coupled, shells;
    smc_shell shell[SMC_MAX_LINKS];
    smc_stencil stencil;
    size_t pitch; /* values from one component to the next */
    void *storage;
} smc_lattice;

/* The model with the engine's axes. `axis` may be NULL. */
smc_model smc_lattice_reorder(const smc_model *model, int axis[SMC_MAX_DIM]);

double smc_lattice_bytes(const smc_model *model);

/* Leaves the spins unset. False if memory ran out; release in either case. */
bool smc_lattice_init(smc_lattice *lattice, const smc_model *model);
void smc_lattice_release(smc_lattice *lattice);

/* The first component of site 0, for either storage. */
static inline float *smc_lattice_floats(const smc_lattice *lattice) {
    return (float *)lattice->storage + SMC_WORD;
}

static inline int8_t *smc_lattice_bytes_of(const smc_lattice *lattice) {
    return (int8_t *)lattice->storage + SMC_WORD;
}

static inline float smc_lattice_value(const smc_lattice *lattice, int c, size_t site) {
    return lattice->model.kind->storage == SMC_IN_BYTES
               ? (float)smc_lattice_bytes_of(lattice)[site]
               : smc_lattice_floats(lattice)[(size_t)c * lattice->pitch + site];
}

/* Component c of some consecutive sites: in place, or in `buffer`. */
const float *smc_lattice_values(const smc_lattice *lattice, int c, size_t site, size_t count,
                                float *buffer);

/* Gives sites begin ... end - 1 the aligned spin. */
void smc_lattice_align(const smc_lattice *lattice, size_t begin, size_t end);

/* The bits of a word that are sites. */
static inline uint64_t smc_lattice_word_sites(const smc_lattice *lattice, size_t word) {
    return word + 1 == lattice->words ? UINT64_MAX >> -lattice->sites % SMC_WORD : UINT64_MAX;
}

/* Copy the spins of the user's sites begin ... end - 1 out, and all spins in: [site][component],
 * with the user's x running fastest. */
void smc_lattice_get_spins(const smc_lattice *lattice, size_t begin, size_t end, float *spins);
void smc_lattice_set_spins(const smc_lattice *lattice, const float *spins);

/* 64-bit FNV-1a over the bit patterns of the spins in that order, 32 bits at a time. */
uint64_t smc_lattice_checksum(const smc_lattice *lattice);
uint64_t smc_spins_checksum(const float *spins, size_t count);

#endif
