#include "engine/cluster/growth.h"

#include <stdlib.h>

/* In `marked`. */
enum { TOUCHED = 1 << SMC_WORD_SEGMENTS, DRAWN = 2 * TOUCHED, ALL_SEGMENTS = TOUCHED - 1 };

/* Multiplying by 1 + 2^15 + 2^30 + 2^45 gathers one bit from each segment. */
#define SEGMENT_STRIDES UINT64_C(0x0000200040008001)

typedef struct {
    smc_growth *growth;
    const smc_bonds *bonds;
    const smc_lattice *lattice;
    smc_bond_source *source;
    void *context;
    int along;
    uint32_t first, waiting; /* the part of the queue in use */
} flood;

double smc_growth_bytes(const smc_model *model) {
    return smc_model_volume(model) / SMC_WORD * (2 * sizeof(uint64_t) + 1 + 2 * sizeof(uint32_t));
}

/* Large blocks from calloc take no memory unless single clusters are grown. */
bool smc_growth_init(smc_growth *growth, const smc_lattice *lattice) {
    *growth = (smc_growth){.members = calloc(lattice->words, sizeof(uint64_t)),
                           .fresh = calloc(lattice->words, sizeof(uint64_t)),
                           .marked = calloc(lattice->words, 1),
                           .touched = calloc(lattice->words, sizeof(uint32_t)),
                           .queue = calloc(lattice->words, sizeof(uint32_t))};
    return growth->members && growth->fresh && growth->marked && growth->touched && growth->queue;
}

void smc_growth_release(smc_growth *growth) {
    free(growth->members);
    free(growth->fresh);
    free(growth->marked);
    free(growth->touched);
    free(growth->queue);
}

/* One bit for each segment that has any of the sites. */
static inline uint32_t segments_with(uint64_t sites) {
    const uint64_t low_bits = 0x7fff7fff7fff7fff;
    const uint64_t top_bits = (((sites & low_bits) + low_bits) | sites) & ~low_bits;
    return (uint32_t)(top_bits * SEGMENT_STRIDES >> 60);
}

/* From the first of some segments of a word to the last. */
static inline smc_span span_over(uint32_t word, uint32_t segments) {
    const uint32_t first = word * SMC_WORD_SEGMENTS;
    return (smc_span){first + (uint32_t)__builtin_ctz(segments),
                      first + 32 - (uint32_t)__builtin_clz(segments)};
}

static inline void mark(smc_growth *growth, uint32_t word, uint32_t flags) {
    if (!growth->marked[word]) growth->touched[growth->touched_count++] = word;
    growth->marked[word] |= (uint8_t)(TOUCHED | flags);
}

/* Calls `visit` for each word that holds neighbours of some sites, with those. */
typedef void visitor(flood *f, uint32_t word, uint64_t sites, int link);

SMC_INLINE void push_shift_group(flood *f, const smc_shift_group *group, uint32_t word,
                                 uint64_t sites, int link, visitor *visit) {
    const uint64_t moved = sites & group->sites;
    const uint32_t to = word + (uint32_t)(group->shift >> 6);
    const int by = group->shift & (SMC_WORD - 1);
    if (moved << by) visit(f, to, moved << by, link);
    if (by && moved >> (SMC_WORD - by)) visit(f, to + 1, moved >> (SMC_WORD - by), link);
}

SMC_INLINE void push(flood *f, const smc_neighbours *neighbours, uint32_t word, uint64_t sites,
                     int link, visitor *visit) {
    if (!sites) return;
    push_shift_group(f, &neighbours->main, word, sites, link, visit);
    for (uint32_t i = 0; SMC_RARELY(sites & ~neighbours->main.sites) && i < neighbours->others; i++)
        push_shift_group(f, f->lattice->stencil.other + neighbours->first_other + i, word, sites,
                         link, visit);
}

static __attribute__((noinline)) void draw_word(const flood *f, uint32_t word) {
    mark(f->growth, word, DRAWN);
    f->source(f->context, word);
}

SMC_INLINE void draw(flood *f, uint32_t word, uint64_t sites, int link) {
    (void)sites, (void)link;
    if (SMC_RARELY(!(f->growth->marked[word] & DRAWN))) draw_word(f, word);
}

/* Those of some sites of a drawn word that are bonded ahead. */
SMC_INLINE uint64_t bonded_ahead(flood *f, uint32_t word, uint64_t sites, int link) {
    if (!smc_link_is_in_cells(f->bonds, link)) return sites & smc_bond_plane(f->bonds, link)[word];
    const smc_neighbours *by_link = smc_word_neighbours(&f->lattice->stencil, word);
    push(f, smc_behind(by_link, link), word, sites, link, draw);
    return sites & smc_bonds_ahead(f->bonds, by_link, word, link);
}

SMC_INLINE void add(flood *f, uint32_t word, uint64_t sites, int link) {
    (void)link;
    smc_growth *growth = f->growth;
    sites &= ~growth->members[word];
    if (!sites) return;
    if (!growth->fresh[word]) {
        const uint32_t slot = f->first + f->waiting++;
        growth->queue[slot < f->lattice->words ? slot : slot - f->lattice->words] = word;
        mark(growth, word, 0);
    }
    growth->members[word] |= sites;
    growth->fresh[word] |= sites;
}

SMC_INLINE void add_if_bonded(flood *f, uint32_t word, uint64_t sites, int link) {
    draw(f, word, sites, link);
    add(f, word, bonded_ahead(f, word, sites, link), link);
}

/* The bits reached by stepping down from `seeds` onto consecutive bits of `path`. */
static inline uint64_t fill_down(uint64_t seeds, uint64_t path) {
#pragma GCC unroll 6
    for (int by = 1; by < SMC_WORD; path &= path >> by, by *= 2) seeds |= path & seeds >> by;
    return seeds;
}

/* The sites of the word that `found` reaches along x, which saves many visits. */
static inline uint64_t spread_along_row(flood *f, uint32_t word, uint64_t found) {
    if (f->along < 0) return found;
    const smc_shift_group *step =
        &smc_ahead(smc_word_neighbours(&f->lattice->stencil, word), f->along)->main;
    if (step->shift != 1) return found;
    const uint64_t bonds = bonded_ahead(f, word, step->sites & UINT64_MAX >> 1, f->along);
    return fill_down(found | smc_bits_reached(found, bonds << 1), bonds);
}

/* False if it meets the ghost. */
static bool visit(flood *f, uint32_t word) {
    smc_growth *growth = f->growth;
    draw(f, word, 0, 0);
    const uint64_t done = growth->members[word] & ~growth->fresh[word];
    const uint64_t found = spread_along_row(f, word, growth->fresh[word]) & ~done;
    growth->fresh[word] = 0;
    growth->members[word] |= found;
    growth->size += (uint64_t)__builtin_popcountll(found);
    const smc_neighbours *by_link = smc_word_neighbours(&f->lattice->stencil, word);
    for (int l = 0; l < f->lattice->coupled; l++) {
        push(f, smc_ahead(by_link, l), word, bonded_ahead(f, word, found, l), l, add);
        push(f, smc_behind(by_link, l), word, found, l, add_if_bonded);
    }
    return f->lattice->model.field == 0 || !(smc_ghost_plane(f->bonds)[word] & found);
}

static void forget(smc_growth *growth) {
    for (uint32_t i = 0; i < growth->touched_count; i++) {
        const uint32_t word = growth->touched[i];
        growth->members[word] = growth->fresh[word] = 0;
        growth->marked[word] = 0;
    }
    growth->touched_count = 0;
    growth->size = 0;
}

smc_growth_end smc_growth_run(smc_growth *growth, const smc_bonds *bonds, uint32_t site,
                              uint64_t limit, smc_bond_source *source, void *context) {
    forget(growth);
    flood f = {growth, bonds, bonds->lattice, source, context, smc_link_along_rows(bonds->lattice),
               0,      0};
    add(&f, site / SMC_WORD, (uint64_t)1 << site % SMC_WORD, 0);
    while (f.waiting > 0 && growth->size <= limit) {
        const uint32_t word = growth->queue[f.first];
        f.first = f.first + 1 == f.lattice->words ? 0 : f.first + 1;
        f.waiting--;
        if (!visit(&f, word)) return SMC_BONDED_TO_GHOST;
    }
    return f.waiting == 0 ? SMC_GROWN : SMC_TOO_LARGE;
}

SMC_INLINE void mark_sites(flood *f, uint32_t word, uint64_t sites, int link) {
    (void)link;
    mark(f->growth, word, segments_with(sites));
}

void smc_growth_mark_surroundings(smc_growth *growth, const smc_lattice *lattice) {
    flood f = {.growth = growth, .lattice = lattice};
    const uint32_t count = growth->touched_count;
    for (const uint32_t *word = growth->touched; word < growth->touched + count; word++)
        growth->marked[*word] = (uint8_t)(TOUCHED | segments_with(growth->members[*word]));
    for (const uint32_t *word = growth->touched; word < growth->touched + count; word++)
        for (int l = 0; l < lattice->links; l++)
            push(&f, smc_behind(smc_word_neighbours(&lattice->stencil, *word), l), *word,
                 growth->members[*word], l, mark_sites);
}

bool smc_growth_take_span(const smc_growth *growth, bool members_only, uint32_t *next,
                          smc_span *span) {
    while (*next < growth->touched_count) {
        const uint32_t word = growth->touched[(*next)++];
        const uint32_t segments = members_only ? segments_with(growth->members[word])
                                               : growth->marked[word] & ALL_SEGMENTS;
        if (!segments) continue;
        *span = span_over(word, segments);
        return true;
    }
    return false;
}
