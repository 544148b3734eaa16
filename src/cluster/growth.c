#include "cluster/growth.h"

#include "os/memory.h"

#include <stdlib.h>

enum { TOUCHED = 1 << SMC_WORD_SEGMENTS }; /* a flag in `drawn` */

/* A cluster of more sites will need most of each word that it meets, and one call is cheaper. */
enum { WHOLE_WORDS_FROM = 2000 };

/* Multiplying by 1 + 2^15 + 2^30 + 2^45 gathers one bit from each segment, or spreads four. */
#define SEGMENT_STRIDES UINT64_C(0x0000200040008001)

typedef struct {
    smc_growth *growth;
    const smc_lattice *lattice;
    smc_bond_source *source;
    void *context;
    uint32_t first, waiting; /* the part of the queue in use */
} flood;

double smc_growth_bytes(const smc_model *model) {
    return smc_lattice_padded_sites(model) / SMC_WORD *
           (2 * sizeof(uint64_t) + 1 + 2 * sizeof(smc_word_place));
}

bool smc_growth_init(smc_growth *growth, const smc_lattice *lattice, const smc_links *links) {
    *growth = (smc_growth){.lattice = lattice,
                           .links = links,
                           .members = smc_allocate_zeroed(lattice->words, sizeof(uint64_t)),
                           .fresh = smc_allocate_zeroed(lattice->words, sizeof(uint64_t)),
                           .drawn = smc_allocate_zeroed(lattice->words, 1),
                           .touched = smc_allocate(lattice->words, sizeof(smc_word_place)),
                           .queue = smc_allocate(lattice->words, sizeof(smc_word_place))};
    return growth->members && growth->fresh && growth->drawn && growth->touched && growth->queue;
}

void smc_growth_release(smc_growth *growth) {
    free(growth->members);
    free(growth->fresh);
    free(growth->drawn);
    free(growth->touched);
    free(growth->queue);
}

static inline uint32_t word_at(const smc_lattice *lattice, smc_word_place place) {
    return place.row * lattice->row_words + place.column;
}

/* One bit for each segment that has any of the sites. */
static inline uint32_t segments_with(uint64_t sites) {
    const uint64_t low_bits = 0x7fff7fff7fff7fff;
    const uint64_t top_bits = (((sites & low_bits) + low_bits) | sites) & ~low_bits;
    return (uint32_t)(top_bits * SEGMENT_STRIDES >> 60);
}

static inline uint64_t sites_in(uint32_t segments) {
    return (segments * SEGMENT_STRIDES & 0x0001000100010001) * UINT16_MAX;
}

/* From the first of some segments of a word to the last. */
static inline smc_span span_over(smc_word_place place, uint32_t segments) {
    const uint32_t first = place.column * SMC_WORD_SEGMENTS;
    return (smc_span){place.row, first + (uint32_t)__builtin_ctz(segments),
                      first + 32 - (uint32_t)__builtin_clz(segments)};
}

static inline void touch(smc_growth *growth, smc_word_place place, uint32_t word) {
    if (!growth->drawn[word]) growth->touched[growth->touched_count++] = place;
    growth->drawn[word] |= TOUCHED;
}

static inline uint32_t word_segments(const smc_lattice *lattice, uint32_t column) {
    return segments_with(smc_lattice_word_sites(lattice, column));
}

/* The links of a word, with those of the given segments drawn. */
static inline const smc_links *links_of(const flood *f, smc_word_place place, uint32_t segments) {
    smc_growth *growth = f->growth;
    const uint32_t word = word_at(f->lattice, place);
    uint32_t missing = segments & ~(uint32_t)growth->drawn[word];
    if (missing) {
        if (growth->size > WHOLE_WORDS_FROM)
            missing = word_segments(f->lattice, place.column) & ~(uint32_t)growth->drawn[word];
        touch(growth, place, word);
        growth->drawn[word] |= (uint8_t)missing;
        f->source(f->context, span_over(place, missing));
    }
    return &growth->links[(size_t)word * (size_t)f->lattice->model.dim];
}

static inline void add(flood *f, smc_word_place place, uint64_t sites) {
    smc_growth *growth = f->growth;
    const uint32_t word = word_at(f->lattice, place);
    sites &= ~growth->members[word];
    if (!sites) return;
    if (!growth->fresh[word]) {
        const uint32_t slot = f->first + f->waiting++;
        growth->queue[slot < f->lattice->words ? slot : slot - f->lattice->words] = place;
        touch(growth, place, word);
    }
    growth->members[word] |= sites;
    growth->fresh[word] |= sites;
}

static void add_site(flood *f, uint32_t row, uint32_t x) {
    add(f, (smc_word_place){row, x / SMC_WORD}, (uint64_t)1 << x % SMC_WORD);
}

/* The bonds along x that start at site x, each as bit 0. */
static smc_links links_at(const flood *f, uint32_t row, uint32_t x) {
    const uint32_t bit = x % SMC_WORD;
    const smc_links *links =
        links_of(f, (smc_word_place){row, x / SMC_WORD}, 1U << bit / SMC_SEGMENT);
    return (smc_links){links->near >> bit & 1, links->far >> bit & 1, links->next >> bit & 1};
}

/* Follows the links along x one site at a time, for sites whose links may leave their word. */
static void spread_from_ends(flood *f, smc_word_place place, uint64_t sites) {
    for (; sites; sites &= sites - 1) {
        const uint32_t x = place.column * SMC_WORD + (uint32_t)__builtin_ctzll(sites);
        const smc_links own = links_at(f, place.row, x);
        const smc_links behind = links_at(f, place.row, smc_lattice_shift(f->lattice, x, -1));
        const smc_links further = links_at(f, place.row, smc_lattice_shift(f->lattice, x, -2));
        if (own.near | behind.next) add_site(f, place.row, smc_lattice_shift(f->lattice, x, 1));
        if (own.far) add_site(f, place.row, smc_lattice_shift(f->lattice, x, 2));
        if (behind.near | further.next)
            add_site(f, place.row, smc_lattice_shift(f->lattice, x, -1));
        if (further.far) add_site(f, place.row, smc_lattice_shift(f->lattice, x, -2));
    }
}

/* The sites of the word that `found` reaches along x, through sites not in `old`. */
static inline uint64_t spread_in_word(const flood *f, smc_word_place place, uint64_t found,
                                      uint64_t old) {
    const uint64_t sites = smc_lattice_word_sites(f->lattice, place.column);
    for (;;) {
        const smc_links *links = links_of(f, place, segments_with(found | found >> 1 | found >> 2));
        /* The other segments still hold the bonds of an earlier update. */
        const uint64_t known =
            sites_in(f->growth->drawn[word_at(f->lattice, place)] & (TOUCHED - 1U));
        const uint64_t continued =
            smc_links_continued(&(smc_links){links->near & known, 0, links->next & known}, sites);
        uint64_t more = smc_bits_reached(found, continued) | (found & continued) >> 1;
        more =
            (more | (found & links->far) << 2 | (found >> 2 & links->far)) & sites & ~old & ~found;
        if (!more) return found;
        found |= more;
    }
}

static inline void spread_across_rows(flood *f, smc_word_place place, uint64_t sites) {
    const smc_row *row = &f->lattice->row[place.row];
    const uint32_t segments = segments_with(sites);
    const smc_links *own = links_of(f, place, segments);
    for (int mu = 1; mu < f->lattice->model.dim; mu++) {
        const smc_word_place back_1 = {row->down[mu - 1][0], place.column};
        const smc_word_place back_2 = {row->down[mu - 1][1], place.column};
        const smc_links *behind = links_of(f, back_1, segments) + mu;
        const smc_links *further = links_of(f, back_2, segments) + mu;
        add(f, (smc_word_place){row->up[mu - 1][0], place.column},
            sites & (own[mu].near | behind->next));
        add(f, (smc_word_place){row->up[mu - 1][1], place.column}, sites & own[mu].far);
        add(f, back_1, sites & (behind->near | further->next));
        add(f, back_2, sites & further->far);
    }
}

static void visit(flood *f, smc_word_place place) {
    smc_growth *growth = f->growth;
    const uint32_t word = word_at(f->lattice, place);
    const uint64_t found = spread_in_word(f, place, growth->fresh[word], growth->members[word]);
    growth->fresh[word] = 0;
    growth->members[word] |= found;
    growth->size += (uint64_t)__builtin_popcountll(found);
    const uint64_t interior =
        smc_lattice_word_sites(f->lattice, place.column) >> SMC_REACH & UINT64_MAX << SMC_REACH;
    spread_from_ends(f, place, found & ~interior);
    spread_across_rows(f, place, found);
}

static void forget(smc_growth *growth) {
    for (uint32_t i = 0; i < growth->touched_count; i++) {
        const uint32_t word = word_at(growth->lattice, growth->touched[i]);
        growth->members[word] = growth->fresh[word] = 0;
        growth->drawn[word] = 0;
    }
    growth->touched_count = 0;
    growth->size = 0;
}

bool smc_growth_run(smc_growth *growth, uint32_t row, uint32_t x, uint64_t limit,
                    smc_bond_source *source, void *context) {
    forget(growth);
    flood f = {growth, growth->lattice, source, context, 0, 0};
    add_site(&f, row, x);
    while (f.waiting > 0 && growth->size <= limit) {
        const smc_word_place place = growth->queue[f.first];
        f.first = f.first + 1 == f.lattice->words ? 0 : f.first + 1;
        f.waiting--;
        visit(&f, place);
    }
    return f.waiting == 0;
}

bool smc_growth_take_batch(const smc_growth *growth, bool members_only, uint32_t *next,
                           smc_batch *batch) {
    batch->count = batch->segments = 0;
    for (;
         *next < growth->touched_count && batch->segments + SMC_WORD_SEGMENTS <= SMC_BATCH_SEGMENTS;
         ++*next) {
        const smc_word_place place = growth->touched[*next];
        const uint32_t word = word_at(growth->lattice, place);
        const uint32_t segments = members_only ? segments_with(growth->members[word])
                                               : growth->drawn[word] & (TOUCHED - 1U);
        if (!segments) continue;
        const smc_span span = span_over(place, segments);
        batch->span[batch->count++] = span;
        batch->segments += span.end - span.begin;
    }
    return batch->count > 0;
}
