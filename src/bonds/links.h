/* Bonds as bit masks: all that passes from a bond rule to the labelling. */
#ifndef SMC_BONDS_LINKS_H
#define SMC_BONDS_LINKS_H

#include <stdint.h>

/* The bonds of one word of sites along one direction mu, stored as links[word * dim + mu].
 * Bit x of each mask stands for a link; bits that are not sites are 0. */
typedef struct {
    uint64_t near; /* x to x + mu */
    uint64_t far;  /* x to x + 2mu */
    uint64_t next; /* x + mu to x + 2mu: only cells make these */
} smc_links;

/* The sites of a word that are bonded to the site before them in the same word. */
static inline uint64_t smc_links_continued(const smc_links *along_x, uint64_t sites) {
    return (along_x->near << 1 | along_x->next << 2) & sites;
}

/* The bits reached by stepping up from `seeds` through consecutive bits of `path`. The carry of
 * the addition does the walking. */
static inline uint64_t smc_bits_reached(uint64_t seeds, uint64_t path) {
    const uint64_t first = seeds << 1 & path;
    return (((path + first) ^ path) | first) & path;
}

#endif
