#include "lattice/tiles.h"

#include <math.h>

enum {
    CACHED_SITES = 65536,     /* the labels and sizes of so many sites fit in L2 */
    LEAST_SLABS = 32,         /* in thinner tiles too many bonds cross the border */
    LARGEST_SITES = 1 << 19,  /* bounds each thread's scratch memory */
    LEAST_THREAD_SITES = 2048 /* fewer do not repay a thread's barriers */
};

static double automatic_count(const smc_model *model, int threads) {
    const double volume = smc_model_volume(model);
    const double slab = volume / model->side[model->dim - 1];
    const double sites = fmin(fmax(CACHED_SITES, LEAST_SLABS * slab), LARGEST_SITES);
    const double busy = fmax(1, fmin(threads, floor(volume / LEAST_THREAD_SITES)));
    return busy * ceil(volume / sites / busy);
}

smc_tiling smc_tiling_choose(const smc_model *model, int threads, uint64_t tile_sites) {
    const uint32_t words = (uint32_t)(smc_lattice_padded_sites(model) / SMC_WORD);
    smc_tiling tiling = {0};
    tiling.unit_words = model->dim == 1 ? 1 : (uint32_t)smc_divide_up(model->side[0], SMC_WORD);
    tiling.units = words / tiling.unit_words;
    const double wanted = tile_sites ? ceil(smc_model_volume(model) / (double)tile_sites)
                                     : automatic_count(model, threads);
    tiling.count = (uint32_t)fmin(wanted, tiling.units);
    tiling.most_words = (uint32_t)smc_divide_up(tiling.units, tiling.count) * tiling.unit_words;
    tiling.threads = (int)SMC_MIN((uint32_t)threads, tiling.count);
    return tiling;
}

smc_tile smc_tiling_tile(const smc_tiling *tiling, uint32_t index) {
    const uint64_t units = tiling->units;
    return (smc_tile){(uint32_t)(units * index / tiling->count) * tiling->unit_words,
                      (uint32_t)(units * (index + 1) / tiling->count) * tiling->unit_words};
}

smc_tile smc_tile_interior(const smc_lattice *lattice, smc_tile tile) {
    const smc_model *model = &lattice->model;
    if (model->dim == 1) return (smc_tile){tile.begin, tile.begin};
    const uint32_t slab = lattice->words / model->side[model->dim - 1];
    const uint32_t begin = SMC_MIN((uint32_t)smc_divide_up(tile.begin, slab) * slab, tile.end);
    return (smc_tile){begin, tile.end - SMC_MIN(SMC_REACH * slab, tile.end - begin)};
}

bool smc_tile_take_batch(const smc_lattice *lattice, smc_tile *rest, smc_batch *batch) {
    if (rest->begin >= rest->end) return false;
    const uint32_t row_words = lattice->row_words;
    const uint32_t row_segments = lattice->row_segments;
    uint32_t row = rest->begin / row_words;
    uint32_t begin = (rest->begin - row * row_words) * SMC_WORD_SEGMENTS;
    uint32_t words = rest->end - rest->begin;
    uint32_t count = 0;
    uint32_t room = SMC_BATCH_SEGMENTS;
    for (; words > 0 && room >= SMC_WORD_SEGMENTS; row++, begin = 0) {
        const uint32_t most = SMC_MIN(words, room / SMC_WORD_SEGMENTS) * SMC_WORD_SEGMENTS;
        const uint32_t segments = SMC_MIN(most, row_segments - begin);
        batch->span[count++] = (smc_span){row, begin, begin + segments};
        room -= segments;
        words -= (segments + SMC_WORD_SEGMENTS - 1) / SMC_WORD_SEGMENTS;
        if (begin + segments < row_segments) break;
    }
    batch->count = count;
    batch->segments = SMC_BATCH_SEGMENTS - room;
    rest->begin = rest->end - words;
    return true;
}

static void align_span(const smc_lattice *lattice, smc_span span) {
    /* The first span of a row also sets the copies before it, the last those after it. */
    const ptrdiff_t begin = span.begin ? (ptrdiff_t)span.begin * SMC_SEGMENT : -SMC_REACH;
    const ptrdiff_t end = span.end == lattice->row_segments ? (ptrdiff_t)lattice->pitch - SMC_REACH
                                                            : (ptrdiff_t)span.end * SMC_SEGMENT;
    float *line = smc_lattice_line(lattice, span.row);
    for (int c = 0; c < lattice->model.components; c++, line += lattice->pitch) {
        const float value = c == 0 && !lattice->model.colours ? 1 : 0;
        for (ptrdiff_t x = begin; x < end; x++)
            line[x] = x < (ptrdiff_t)lattice->width + SMC_REACH ? value : 0;
    }
}

void smc_tile_align_spins(const smc_lattice *lattice, smc_tile tile) {
    smc_batch batch;
    while (smc_tile_take_batch(lattice, &tile, &batch))
        for (uint32_t i = 0; i < batch.count; i++) align_span(lattice, batch.span[i]);
}
