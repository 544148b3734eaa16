/* A few sites of a large lattice, such as a small cluster, with a list of the words that hold them.
 * All work on it is in proportion to that list. */
#ifndef SMC_CLUSTER_SITE_SET_H
#define SMC_CLUSTER_SITE_SET_H

#include "engine/lattice/tiles.h"

typedef struct {
    uint64_t *members; /* a bit for each site */
    uint8_t *marked;   /* for each word, a bit for each marked segment */
    uint32_t *word;    /* those with a member or a mark */
    size_t words;
} smc_site_set;

double smc_site_set_bytes(const smc_model *model);

/* False if memory ran out; release in either case. */
bool smc_site_set_init(smc_site_set *set, const smc_lattice *lattice);
void smc_site_set_release(smc_site_set *set);
void smc_site_set_clear(smc_site_set *set);

/* Marks the segments with a member, or with any link to one. */
void smc_site_set_mark_surroundings(smc_site_set *set, const smc_lattice *lattice);

/* One bit for each segment of a word that has any of the sites. */
static inline uint32_t smc_segments_with(uint64_t sites) {
    const uint64_t low_bits = 0x7fff7fff7fff7fff;
    const uint64_t top_bits = (((sites & low_bits) + low_bits) | sites) & ~low_bits;
    return (uint32_t)(top_bits * 0x0000200040008001 >> 60); /* 1 + 2^15 + 2^30 + 2^45 */
}

/* From the first of some segments of a word to the last. */
static inline smc_span smc_span_over(uint32_t word, uint32_t segments) {
    const uint32_t first = word * SMC_WORD_SEGMENTS;
    return (smc_span){first + (uint32_t)__builtin_ctz(segments),
                      first + 32 - (uint32_t)__builtin_clz(segments)};
}

#endif
