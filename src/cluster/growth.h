/* One cluster, grown from a seed at a cost in proportion to its size.
 *
 * A flood fill on the bit masks of the links. Bonds are drawn for a segment when the cluster first
 * needs them; as they depend on the link alone, this is the cluster that a full labelling finds. */
#ifndef SMC_CLUSTER_GROWTH_H
#define SMC_CLUSTER_GROWTH_H

#include "bonds/links.h"
#include "lattice/tiles.h"

typedef struct {
    uint32_t row, column;
} smc_word_place;

typedef struct {
    const smc_lattice *lattice;
    const smc_links *links;
    /* For each word: */
    uint64_t *members;
    uint64_t *fresh; /* members whose links have not been followed */
    uint8_t *drawn;  /* segments whose bonds are drawn: all that have a link to a member */
    /* The words with any of those, and a ring of the words with fresh members. */
    smc_word_place *touched, *queue;
    uint32_t touched_count;
    uint64_t size;
} smc_growth;

/* Fills the links of a span. */
typedef void smc_bond_source(void *context, smc_span span);

double smc_growth_bytes(const smc_model *model);

/* False if memory ran out; release in either case. */
bool smc_growth_init(smc_growth *growth, const smc_lattice *lattice, const smc_links *links);
void smc_growth_release(smc_growth *growth);

/* Forgets the last cluster and grows that of site x of a row. Gives up, and returns false, once
 * it has more than `limit` sites. */
bool smc_growth_run(smc_growth *growth, uint32_t row, uint32_t x, uint64_t limit,
                    smc_bond_source *source, void *context);

/* Moves the words from touched[*next] on into `batch`: their drawn segments, or only those with
 * members. False if there were none. */
bool smc_growth_take_batch(const smc_growth *growth, bool members_only, uint32_t *next,
                           smc_batch *batch);

#endif
