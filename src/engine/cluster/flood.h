/* Clusters found one at a time, by a flood fill over bricks.
 *
 * A brick's bonds are loaded when a flood first reaches it, and may be drawn only then. They depend
 * on the link alone, so a flood finds the same cluster as a full labelling. */
#ifndef SMC_CLUSTER_FLOOD_H
#define SMC_CLUSTER_FLOOD_H

#include "engine/bonds/planes.h"
#include "engine/cluster/bricks.h"

/* What a flood gives in place of a size. */
#define SMC_BONDED_TO_GHOST UINT32_MAX
#define SMC_TOO_MANY_BRICKS (UINT32_MAX - 1)

/* Draws the bonds of some segments. */
typedef void smc_bond_source(void *context, const uint32_t *segment, size_t count);

/* A loaded brick. Its vectors follow it. */
typedef struct {
    const smc_brick_pattern *pattern;
    uint32_t brick, first_site;
} __attribute__((aligned(SMC_CACHE_LINE))) smc_loaded_brick;

typedef struct {
    /* Set before the first flood over a set of bonds. */
    const smc_bricks *bricks;
    const smc_bonds *bonds;
    smc_bond_source *source; /* NULL if all bonds are drawn */
    void *context;
    uint32_t limit; /* of the bricks that may be loaded */

    char *memory; /* the loaded bricks, at places from 1 on */
    size_t brick_bytes;
    uint32_t room, loaded;
    uint32_t *place;            /* of each brick, or 0 */
    uint64_t *reached;          /* by the present cluster: a bit for each place */
    uint8_t *to_check;          /* for each place: it may have new sites */
    uint32_t *active, *largest; /* lists of places: for this wave, and for the largest cluster */
    uint32_t largest_bricks, largest_size;
} smc_flood;

static inline smc_loaded_brick *smc_flood_brick(const smc_flood *flood, size_t place) {
    return (smc_loaded_brick *)(flood->memory + place * flood->brick_bytes);
}

/* There is room for `room` of `bricks` bricks, whose vectors have so many lanes. */
double smc_flood_bytes(int links, uint32_t lanes, double room, double bricks);

/* False if memory ran out; release in either case. */
bool smc_flood_init(smc_flood *flood, int links, uint32_t lanes, uint32_t room, uint32_t bricks);
void smc_flood_release(smc_flood *flood);

/* Forgets all clusters and bonds, and sets no limit and no source. */
void smc_flood_begin(smc_flood *flood, const smc_bricks *bricks, const smc_bonds *bonds);

#endif
