/* Cache blocking: tiles for the threads, and batches within a tile for the kernels.
 *
 * A tile is a range of consecutive words: whole rows, except on a chain, which is one row. No
 * result depends on how the lattice is tiled. */
#ifndef SMC_LATTICE_TILES_H
#define SMC_LATTICE_TILES_H

#include "lattice/lattice.h"

typedef struct {
    uint32_t begin, end; /* words */
} smc_tile;

typedef struct {
    uint32_t count;
    uint32_t unit_words; /* tiles are made of whole units */
    uint32_t units;
    uint32_t most_words; /* in any tile */
    int threads;         /* that have a tile to work on */
} smc_tiling;

/* Tiles of about `tile_sites` sites or, if that is 0, of a size that suits the cache. */
smc_tiling smc_tiling_choose(const smc_model *model, int threads, uint64_t tile_sites);
smc_tile smc_tiling_tile(const smc_tiling *tiling, uint32_t index);

/* The part of a tile whose forward neighbours all lie in it; empty on a chain. */
smc_tile smc_tile_interior(const smc_lattice *lattice, smc_tile tile);

/* Consecutive segments of one row. */
typedef struct {
    uint32_t row, begin, end;
} smc_span;

/* What a kernel takes in one call: little enough for its 32-bit sums and for the L1 cache. */
enum { SMC_BATCH_SEGMENTS = 64 };
typedef struct {
    uint32_t count;
    uint32_t segments;
    smc_span span[SMC_BATCH_SEGMENTS];
} smc_batch;

/* Moves the next words of `rest` into `batch`. False if there were none. */
bool smc_tile_take_batch(const smc_lattice *lattice, smc_tile *rest, smc_batch *batch);

/* Points the spins of a tile along the first axis (Potts: colour 0) and clears the padding. */
void smc_tile_align_spins(const smc_lattice *lattice, smc_tile tile);

#endif
