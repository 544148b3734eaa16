#include "engine/cluster/balance.h"

#include <math.h>
#include <string.h>

/* Once the first group is larger than the second by this share of the lattice, all small
 * clusters flip opposite to it. The value is from measurements of tau. */
static const double FULL_LEAD = 0.2;

/* The fractions of the golden ratio, of sqrt 2 and of sqrt 3: their multiples spread evenly. */
static const uint32_t IRRATIONAL[] = {0x9e3779b9, 0x6a09e667, 0xbb67ae85};

smc_probes smc_probes_draw(const smc_model *model, smc_stream stream) {
    const double volume = smc_model_volume(model);
    smc_probes probes = {.count = (uint32_t)fmin(sqrt(volume) + 8, SMC_MAX_PROBES),
                         .random = smc_stream_block(stream, 1)};
    memcpy(probes.first, smc_stream_block(stream, 0).word, sizeof probes.first);
    memcpy(probes.step, IRRATIONAL, sizeof IRRATIONAL);
    probes.step[model->dim - 1] = UINT32_MAX / probes.count;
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

/* Moves the largest clusters with two hits or more to the front, in order. */
static uint32_t keep_largest(cluster *found, uint32_t clusters) {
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

static uint32_t smallest_group(const uint32_t *load, uint32_t groups) {
    uint32_t smallest = 0;
    for (uint32_t group = 1; group < groups; group++)
        if (load[group] < load[smallest]) smallest = group;
    return smallest;
}

/* Puts each cluster in the group that is smallest so far. Returns by how many hits the first
 * group is larger than the second. */
static double fill_groups(const cluster *found, uint32_t count, uint32_t groups, uint32_t *group) {
    uint32_t load[SMC_MAX_COLOURS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        group[i] = smallest_group(load, groups);
        load[group[i]] += found[i].hits;
    }
    return (double)load[0] - load[1];
}

smc_flip_rule smc_balance_clusters(const smc_probes *probes, const uint32_t *root,
                                   const smc_forest *forest) {
    const uint32_t groups = forest->move_count;
    cluster found[SMC_MAX_PROBES];
    uint32_t group[SMC_MAX_BALANCED];
    const uint32_t count = keep_largest(found, count_hits(root, probes->count, found));
    const double lead = (fill_groups(found, count, groups, group) - 2) /
                        probes->count; /* two hits may be a coincidence */

    /* Each group gets a random colour shift. The shifts rise or fall from group to group, so that a
     * move is as likely as its inverse. The ghost's group must not move. */
    const uint32_t step = probes->random.word[2] & 1 ? 1 : groups - 1;
    uint32_t first_move = (uint32_t)((uint64_t)probes->random.word[1] * groups >> 32);
    for (uint32_t i = 0; i < count; i++)
        if (found[i].root == SMC_GHOST) first_move = group[i] * (groups - step) % groups;
    for (uint32_t i = 0; i < count; i++)
        forest->coin[found[i].root] =
            (uint8_t)((first_move + group[i] * step) % groups * SMC_RANKS + SMC_TOP_RANK);
    const double ranks = SMC_TOP_RANK * lead / FULL_LEAD + probes->random.word[3] * 0x1p-32;
    return (smc_flip_rule){SMC_BY_COINS, (uint8_t)SMC_MIN(SMC_MAX(ranks, 0), SMC_TOP_RANK),
                           (uint8_t)((first_move + step) % groups), groups == 2 ? UINT64_MAX : 0};
}
