/* One cluster, grown from a seed at a cost in proportion to its size.
 *
 * A flood fill on the bit masks of the bonds. These are drawn for a word when the cluster first
 * needs them; as they depend on the link alone, this is the cluster that a full labelling finds. */
#ifndef SMC_CLUSTER_GROWTH_H
#define SMC_CLUSTER_GROWTH_H

#include "engine/bonds/planes.h"

typedef struct {
    /* For each word: */
    uint64_t *members;
    uint64_t *fresh; /* members whose links have not been followed */
    uint8_t *marked; /* whether its bonds are drawn, and a bit for each marked segment */
    /* The words with any of those, and a ring of the words with fresh members. */
    uint32_t *touched, *queue;
    uint32_t touched_count;
    uint64_t size;
} smc_growth;

/* Draws the bonds of a word. */
typedef void smc_bond_source(void *context, uint32_t word);

double smc_growth_bytes(const smc_model *model);

/* False if memory ran out; release in either case. */
bool smc_growth_init(smc_growth *growth, const smc_lattice *lattice);
void smc_growth_release(smc_growth *growth);

typedef enum { SMC_GROWN, SMC_BONDED_TO_GHOST, SMC_TOO_LARGE } smc_growth_end;

/* Forgets the last cluster and grows that of a site, up to about `limit` sites. */
smc_growth_end smc_growth_run(smc_growth *growth, const smc_bonds *bonds, uint32_t site,
                              uint64_t limit, smc_bond_source *source, void *context);

/* Marks the segments with a member, or with any link to one. */
void smc_growth_mark_surroundings(smc_growth *growth, const smc_lattice *lattice);

/* Gives the next of the words from touched[*next] on: its marked segments, or only those with
 * members. False if there was none. */
bool smc_growth_take_span(const smc_growth *growth, bool members_only, uint32_t *next,
                          smc_span *span);

#endif
