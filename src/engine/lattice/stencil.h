/* Where the neighbours of a word's 64 sites are.
 *
 * Sites are numbered in one line, x running fastest, so a link leads to the site a fixed shift
 * away, except where it wraps. The sites of a word that share a shift are a strand, and the strands
 * of a link are its hop. With rows of 4, the link (1, 0) has two strands:
 *
 *     site      0 1 2 3 4 5 6 7
 *     shift +1  x x x . x x x .
 *     shift -3  . . . x . . . x
 *
 * An open boundary leaves a strand out, and an antiperiodic one gives it a sign. That is all that
 * the kernels know of geometry. Words that wrap alike share their hops. */
#ifndef SMC_LATTICE_STENCIL_H
#define SMC_LATTICE_STENCIL_H

#include "model/model.h"

enum { SMC_WORD = 64 };

typedef struct {
    uint64_t sites;
    int32_t shift;
    float sign;
} smc_strand;

typedef struct {
    smc_strand main;  /* the one with the most sites */
    uint64_t covered; /* the sites that have this neighbour */
    uint32_t first_other;
    uint16_t others;
    bool plain;    /* the main strand has all 64 sites, and no sign */
    bool folded;   /* it and one other have all 64 sites, and no sign */
    uint16_t bent; /* in a word's first hop: a bit for each link that wraps or ends, either way */
} smc_hop;

typedef struct {
    uint32_t *first_hop; /* of each word; then for each link its hop ahead and its hop behind */
    smc_hop *hop;
    smc_strand *other;
    uint32_t straight[SMC_MAX_LINKS]; /* each link's shift where it does not wrap */
} smc_stencil;

/* Roughly. */
double smc_stencil_bytes(const smc_model *model);

/* False if memory ran out; release in either case. */
bool smc_stencil_init(smc_stencil *stencil, const smc_model *model, const smc_link *link,
                      int links);
void smc_stencil_release(smc_stencil *stencil);

static inline const smc_hop *smc_hops(const smc_stencil *stencil, size_t word) {
    return stencil->hop + stencil->first_hop[word];
}

static inline const smc_hop *smc_ahead(const smc_hop *hops, int link) {
    return hops + 2 * (ptrdiff_t)link;
}

static inline const smc_hop *smc_behind(const smc_hop *hops, int link) {
    return hops + 2 * (ptrdiff_t)link + 1;
}

/* Strands 0 to hop->others. */
static inline const smc_strand *smc_strand_of(const smc_stencil *stencil, const smc_hop *hop,
                                              uint32_t index) {
    return index ? stencil->other + hop->first_other + index - 1 : &hop->main;
}

/* For each site of a strand, its neighbour's bit. `bits` has a spare word at each end. */
static inline uint64_t smc_strand_pull(const smc_strand *strand, const uint64_t *bits,
                                       size_t word) {
    const uint64_t *from = bits + (ptrdiff_t)word + (strand->shift >> 6);
    const int by = strand->shift & (SMC_WORD - 1);
    return (from[0] >> by | from[1] << 1 << (SMC_WORD - 1 - by)) & strand->sites;
}

static inline uint64_t smc_hop_pull(const smc_stencil *stencil, const smc_hop *hop,
                                    const uint64_t *bits, size_t word) {
    uint64_t pulled = smc_strand_pull(&hop->main, bits, word);
    for (uint32_t i = 0; i < hop->others; i++)
        pulled |= smc_strand_pull(stencil->other + hop->first_other + i, bits, word);
    return pulled;
}

#endif
