#include "engine/cluster/moments.h"

#include "engine/lattice/modes.h"

#include <string.h>

/* Adds each run of a word to its head. `index` is that of the word's first run. */
static void add_runs(const smc_forest *forest, uint32_t word, size_t index, const uint32_t *head,
                     int32_t value[][SMC_WORD], int64_t *sums) {
    const size_t modes = (size_t)forest->modes;
    const uint64_t starts = forest->runs[word].nodes;
    const uint32_t length = SMC_MIN(SMC_WORD, forest->bonds.lattice->sites - word * SMC_WORD);
    for (uint32_t x = 0; x < length; x++) {
        index += x > 0 && starts >> x & 1;
        int64_t *sum = sums + head[index] * modes;
        for (size_t m = 0; m < modes; m++) sum[m] += value[m][x];
    }
}

/* A part s of a cluster whose other parts so far sum to t adds s^2 + 2 s t. */
static void add_part(const smc_forest *forest, uint32_t node, const int64_t *part,
                     smc_int128 *squares) {
    const size_t modes = (size_t)forest->modes;
    const bool shared = forest->shared[node / SMC_WORD] >> node % SMC_WORD & 1;
    _Atomic int64_t *total =
        shared ? forest->shared_moment + smc_forest_root(forest, node) * modes : NULL;
    for (size_t m = 0; m < modes; m++) {
        const int64_t others =
            total ? atomic_fetch_add_explicit(&total[m], part[m], memory_order_relaxed) : 0;
        squares[m] += (smc_int128)part[m] * (part[m] + 2 * others);
    }
}

void smc_moments_add_tile(const smc_forest *forest, smc_tile tile, const uint32_t *head,
                          smc_moment_source *source, void *context, int64_t *scratch,
                          smc_int128 *squares) {
    const uint32_t ghost = smc_forest_ghost(tile);
    const uint32_t nodes = smc_forest_end(forest, tile.end - 1) - ghost;
    memset(scratch, 0, (size_t)nodes * (size_t)forest->modes * sizeof *scratch);
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        int32_t value[SMC_MAX_MODES][SMC_WORD];
        source(context, word, value);
        add_runs(forest, word, forest->first[word] - ghost, head, value, scratch);
    }
    for (uint32_t i = 0; i < nodes; i++)
        if (head[i] == i)
            add_part(forest, ghost + i, scratch + (size_t)i * (size_t)forest->modes, squares);
}
