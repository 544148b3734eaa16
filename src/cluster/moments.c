#include "cluster/moments.h"

#include "lattice/modes.h"

#include <string.h>

/* Adds each run of a word to its head. `index` is that of the word's first run. */
static void add_runs(const smc_forest *forest, uint32_t word, size_t index, const uint32_t *head,
                     int32_t value[][SMC_WORD], int64_t *sums) {
    const size_t modes = (size_t)forest->modes;
    const uint64_t starts = forest->runs[word].nodes;
    const uint32_t length = smc_forest_word_length(forest, word % forest->lattice->row_words);
    memset(sums + index * modes, 0, (size_t)__builtin_popcountll(starts) * modes * sizeof *sums);
    for (uint32_t x = 0; x < length; x++) {
        index += x > 0 && starts >> x & 1;
        int64_t *sum = sums + head[index] / 2 * modes;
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
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        int32_t value[SMC_MAX_MODES][SMC_WORD];
        source(context, word, value);
        add_runs(forest, word, (size_t)(word - tile.begin) * SMC_WORD, head, value, scratch);
    }
    for (uint32_t word = tile.begin; word < tile.end; word++) {
        const uint32_t first = (word - tile.begin) * SMC_WORD;
        const uint32_t runs = (uint32_t)__builtin_popcountll(forest->runs[word].nodes);
        for (uint32_t i = first; i < first + runs; i++)
            if (head[i] / 2 == i)
                add_part(forest, tile.begin * SMC_WORD + i,
                         scratch + (size_t)i * (size_t)forest->modes, squares);
    }
}
