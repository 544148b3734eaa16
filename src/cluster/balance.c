#include "cluster/balance.h"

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
    smc_probes probes = {.count = (uint32_t)fmin(sqrt(volume) + 8, SMC_MOST_PROBES),
                         .chance = smc_stream_block(stream, 1)};
    memcpy(probes.first, smc_stream_block(stream, 0).word, sizeof probes.first);
    for (int mu = 0; mu + 1 < model->dim; mu++) probes.step[mu] = IRRATIONAL[mu];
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
    uint16_t place[4 * SMC_MOST_PROBES]; /* in `found`, from 1 */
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
        kept += kept < SMC_MOST_BALANCED;
    }
    return kept;
}

static uint32_t lightest_pan(const uint32_t *load, uint32_t pans) {
    uint32_t lightest = 0;
    for (uint32_t pan = 1; pan < pans; pan++)
        if (load[pan] < load[lightest]) lightest = pan;
    return lightest;
}

/* That share of the bits, evenly spread. */
static uint64_t spread_bits(double share, uint32_t phase) {
    if (share >= 1) return UINT64_MAX;
    const uint32_t threshold = (uint32_t)(fmax(share, 0) * 0x1p32);
    uint64_t bits = 0;
    for (int i = 0; i < SMC_WORD; i++, phase += IRRATIONAL[0])
        bits = 2 * bits + (phase < threshold);
    return bits;
}

void smc_balance_weigh(const smc_probes *probes, const uint32_t *root, uint32_t pans,
                       smc_balance *balance) {
    cluster found[SMC_MOST_PROBES];
    balance->count = keep_heaviest(found, count_hits(root, probes->count, found));
    /* Chance numbers the pans, in either direction, so that a move is as likely as its inverse. */
    balance->heavy_pan = (uint32_t)((uint64_t)probes->chance.word[1] * pans >> 32);
    const uint32_t step = probes->chance.word[2] & 1 ? 1 : pans - 1;
    uint32_t load[SMC_MAX_COLOURS] = {0};
    for (uint32_t i = 0; i < balance->count; i++) {
        const uint32_t pan = lightest_pan(load, pans);
        load[pan] += found[i].hits;
        balance->root[i] = found[i].root;
        balance->pan[i] = (balance->heavy_pan + pan * step) % pans;
    }
    /* A lead of two hits can be chance. */
    const double lead = ((double)load[0] - load[1] - 2) / probes->count;
    balance->lean = spread_bits(lead / FULL_LEAN, probes->chance.word[3]);
}

void smc_balance_set_coins(const smc_balance *balance, const smc_forest *forest) {
    for (uint32_t i = 0; i < balance->count; i++) {
        const uint32_t word = balance->root[i] / SMC_WORD;
        const uint64_t bit = (uint64_t)1 << balance->root[i] % SMC_WORD;
        uint64_t *coins = &forest->coins[word].by_node;
        *coins = balance->pan[i] ? *coins | bit : *coins & ~bit;
        forest->pinned[word] |= bit;
    }
}
