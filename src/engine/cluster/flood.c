#include "engine/cluster/flood.h"

#include "support/os/memory.h"

#include <stdlib.h>
#include <string.h>

static size_t brick_bytes(int links, uint32_t lanes) {
    const size_t vectors = SMC_LINK_SITES + SMC_VECTORS_PER_LINK * (size_t)links;
    return (1 + smc_divide_up(vectors * lanes * sizeof(uint32_t), SMC_CACHE_LINE)) * SMC_CACHE_LINE;
}

double smc_flood_bytes(int links, uint32_t lanes, double room, double bricks) {
    return room * (double)brick_bytes(links, lanes) + (2 * room + bricks) * sizeof(uint32_t);
}

/* Memory that no flood reaches is never touched, and so takes no room. */
bool smc_flood_init(smc_flood *flood, int links, uint32_t lanes, uint32_t room, uint32_t bricks) {
    const size_t places = (size_t)room + 1;
    *flood = (smc_flood){.memory = smc_allocate_sparse(places, brick_bytes(links, lanes)),
                         .brick_bytes = brick_bytes(links, lanes),
                         .room = room,
                         .place = calloc(bricks, sizeof(uint32_t)),
                         .reached = calloc(places / SMC_WORD + 1, sizeof(uint64_t)),
                         .to_check = calloc(places / SMC_WORD + 1, SMC_WORD),
                         .active = calloc(places, sizeof(uint32_t)),
                         .largest = calloc(places, sizeof(uint32_t))};
    return flood->memory && flood->place && flood->reached && flood->to_check && flood->active &&
           flood->largest;
}

void smc_flood_release(smc_flood *flood) {
    free(flood->memory);
    free(flood->place);
    free(flood->to_check);
    free(flood->active);
    free(flood->reached);
    free(flood->largest);
}

void smc_flood_begin(smc_flood *flood, const smc_bricks *bricks, const smc_bonds *bonds) {
    memset(flood->reached, 0, (flood->loaded / SMC_WORD + 1) * sizeof(uint64_t));
    memset(flood->to_check, 0, (size_t)flood->loaded + 1);
    for (; flood->loaded; flood->loaded--)
        flood->place[smc_flood_brick(flood, flood->loaded)->brick] = 0;
    flood->bricks = bricks;
    flood->bonds = bonds;
    flood->source = NULL;
    flood->limit = flood->room;
    flood->largest_bricks = flood->largest_size = 0;
}
