#include "engine/cluster/balance.h"

#include <math.h>
#include <string.h>

/* One sweep in so many has fair coins alone. That makes the chain ergodic wherever `sw` is, and
 * moves what the balance would keep, such as the relative sign of two equal clusters among four. */
enum { FAIR_EVERY = 64 };

/* All small clusters lean once the heavy pan leads by this share of the lattice. Measured. */
static const double FULL_LEAN = 0.2;

/* The fractions of the golden ratio, of sqrt 2 and of sqrt 3: their multiples spread evenly. */
static const uint32_t IRRATIONAL[] = {0x9e3779b9, 0x6a09e667, 0xbb67ae85};

smc_probes smc_probes_draw(const smc_model *model, smc_stream stream) {
    const double volume = smc_model_volume(model);
    smc_probes probes = {.count = (uint32_t)fmin(sqrt(volume) + 8, SMC_MAX_PROBES),
                         .chance = smc_stream_block(stream, 1)};
    memcpy(probes.first, smc_stream_block(stream, 0).word, sizeof probes.first);
    memcpy(probes.step, IRRATIONAL, sizeof IRRATIONAL);
    probes.step[model->dim - 1] = UINT32_MAX / probes.count;
    if (probes.chance.word[0] % FAIR_EVERY == 0) probes.count = 0;
    return probes;
}

typedef struct {
    uint32_t root, hits;
} cluster;

/* Lists the clusters in the order in which the probes meet them, through an open hash table. */
static uint32_t count_hits(const uint32_t *root, uint32_t count, cluster *found) {
    const int bits = 33 - __builtin_clz(count);
    uint16_t place[4 * SMC_MAX_PROBES]; /* in `found`, from 1 */
    memset(place, 0, sizeof *place << bits);
    uint32_t clusters = 0;
    for (uint32_t k = 0; k < count; k++) {
        if (root[k] == SMC_NO_NODE) continue;
        uint32_t slot = root[k] * IRRATIONAL[0] >> (32 - bits);
        while (place[slot] && found[place[slot] - 1].root != root[k])
            slot = (slot + 1) & ((1U << bits) - 1);
        if (!place[slot]) {
            found[clusters++] = (cluster){root[k], 0};
            place[slot] = (uint16_t)clusters;
        }
        found[place[slot] - 1].hits++;
    }
    return clusters;
}

/* Moves the heaviest clusters with two hits or more to the front, in order. */
static uint32_t keep_heaviest(cluster *found, uint32_t clusters) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < clusters; i++) {
        const cluster next = found[i];
        if (next.hits < 2) continue;
        uint32_t at = kept;
        for (; at > 0 && found[at - 1].hits < next.hits; at--) found[at] = found[at - 1];
        found[at] = next;
        kept += kept < SMC_MAX_BALANCED;
    }
    return kept;
}

static uint32_t lightest_pan(const uint32_t *load, uint32_t pans) {
    uint32_t lightest = 0;
    for (uint32_t pan = 1; pan < pans; pan++)
        if (load[pan] < load[lightest]) lightest = pan;
    return lightest;
}

/* Puts each cluster on the lightest pan so far. Returns by how many hits the first pan leads. */
static double fill_pans(const cluster *found, uint32_t count, uint32_t pans, uint32_t *pan) {
    uint32_t load[SMC_MAX_COLOURS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        pan[i] = lightest_pan(load, pans);
        load[pan[i]] += found[i].hits;
    }
    return (double)load[0] - load[1];
}

smc_flip_rule smc_balance_weigh(const smc_probes *probes, const uint32_t *root,
                                const smc_forest *forest) {
    const uint32_t pans = forest->move_count;
    cluster found[SMC_MAX_PROBES];
    uint32_t pan[SMC_MAX_BALANCED];
    const uint32_t count = keep_heaviest(found, count_hits(root, probes->count, found));
    const double lead =
        (fill_pans(found, count, pans, pan) - 2) / probes->count; /* two hits can be chance */

    /* Chance numbers the pans, in either direction, so that a move is as likely as its inverse. The
     * ghost's pan must be the one that stays. */
    const uint32_t step = probes->chance.word[2] & 1 ? 1 : pans - 1;
    uint32_t heavy_move = (uint32_t)((uint64_t)probes->chance.word[1] * pans >> 32);
    for (uint32_t i = 0; i < count; i++)
        if (found[i].root == SMC_GHOST) heavy_move = pan[i] * (pans - step) % pans;
    for (uint32_t i = 0; i < count; i++)
        forest->coin[found[i].root] =
            (uint8_t)((heavy_move + pan[i] * step) % pans * SMC_RANKS + SMC_PINNED);
    const double ranks = SMC_PINNED * lead / FULL_LEAN + probes->chance.word[3] * 0x1p-32;
    return (smc_flip_rule){SMC_BY_COINS, (uint8_t)SMC_MIN(SMC_MAX(ranks, 0), SMC_PINNED),
                           (uint8_t)((heavy_move + step) % pans), pans == 2 ? UINT64_MAX : 0};
}
