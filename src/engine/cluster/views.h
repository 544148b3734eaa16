/* The runs at the earlier end of a shift group's bonds.
 *
 * Its earlier sites straddle two words. Their masks, shifted, lie over the word's own, and nodes
 * are numbered on from word to word, so both ends of a bond are counts of bits:
 *
 *     nodes behind   x . . x . x . .     from 3
 *     bonds          . | | . | . . |
 *     own nodes      x . x . x . . .     from 9     joins 9-3, 10-3, 11-4, 11-5
 */
#ifndef SMC_CLUSTER_VIEWS_H
#define SMC_CLUSTER_VIEWS_H

#include "engine/cluster/forest.h"

/* The runs over a word, and the node before their first. */
typedef struct {
    smc_runs runs;
    uint32_t before;
} view;

SMC_INLINE view view_of(const smc_forest *forest, size_t word) {
    return (view){forest->runs[word], forest->first[word] - 1};
}

/* `upper`, moved up by less than a word, with the top of `lower` after it. */
SMC_INLINE uint64_t shifted(uint64_t upper, uint64_t lower, size_t by) {
    return upper << by | lower >> 1 >> (SMC_WORD - 1 - by);
}

SMC_INLINE smc_runs shifted_runs(smc_runs upper, smc_runs lower, size_t by) {
    return (smc_runs){shifted(upper.continued, lower.continued, by),
                      shifted(upper.nodes, lower.nodes, by)};
}

/* The node before the first of `nodes`, which were shifted from a word with that first node. */
SMC_INLINE uint32_t node_before(uint32_t first, uint64_t nodes, size_t by) {
    return first - 1 - (uint32_t)__builtin_popcountll(nodes & ~(UINT64_MAX << by));
}

/* The sites of a word that have one so far behind them at or after word `begin`. */
SMC_INLINE uint64_t within(size_t begin, size_t word, size_t distance) {
    const size_t sites = (word - begin) * SMC_WORD;
    return distance <= sites             ? UINT64_MAX
           : distance - sites < SMC_WORD ? UINT64_MAX << (distance - sites)
                                         : 0;
}

/* For a word with some site within reach of `begin`. */
SMC_INLINE view look_behind(const smc_forest *forest, size_t begin, size_t word, size_t distance) {
    const size_t high = word - distance / SMC_WORD;
    const size_t by = distance % SMC_WORD;
    const smc_runs runs = shifted_runs(
        forest->runs[high], high > begin ? forest->runs[high - 1] : (smc_runs){0, 0}, by);
    return (view){runs, node_before(forest->first[high], runs.nodes, by)};
}

/* Of several bonds between one pair of runs, the first is enough. */
SMC_INLINE uint64_t without_repeats(uint64_t bonds, smc_runs own, smc_runs other) {
    return bonds & ~smc_bits_reached(bonds, own.continued & other.continued);
}

/* The place among `nodes`, from 1, of the run with the first of some bonds. */
SMC_INLINE size_t rank_of_first(uint64_t bonds, uint64_t nodes) {
    return (size_t)__builtin_popcountll(nodes & (bonds ^ (bonds - 1)));
}

#endif
