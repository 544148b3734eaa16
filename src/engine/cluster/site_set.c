#include "engine/cluster/site_set.h"

#include <stdlib.h>

double smc_site_set_bytes(const smc_model *model) {
    return smc_model_volume(model) / SMC_WORD * (sizeof(uint64_t) + 1 + sizeof(uint32_t));
}

/* Large blocks from calloc take no memory until they are used. Each has a spare entry. */
bool smc_site_set_init(smc_site_set *set, const smc_lattice *lattice) {
    const size_t words = (size_t)lattice->words + 1;
    *set = (smc_site_set){calloc(words, sizeof(uint64_t)), calloc(words, 1),
                          calloc(words, sizeof(uint32_t)), 0};
    return set->members && set->marked && set->word;
}

void smc_site_set_release(smc_site_set *set) {
    free(set->members);
    free(set->marked);
    free(set->word);
}

void smc_site_set_clear(smc_site_set *set) {
    for (; set->words; set->words--) {
        const uint32_t word = set->word[set->words - 1];
        set->members[word] = set->marked[word] = 0;
    }
}

static inline void mark(smc_site_set *set, uint32_t word, uint64_t sites) {
    if (!sites) return;
    set->word[set->words] = word;
    set->words += !set->marked[word];
    set->marked[word] |= (uint8_t)smc_segments_with(sites);
}

static inline void mark_neighbours(smc_site_set *set, const smc_shift_group *group, uint32_t word) {
    const uint64_t sites = set->members[word] & group->sites;
    const int by = group->shift & (SMC_WORD - 1);
    word += (uint32_t)(group->shift >> 6);
    mark(set, word, sites << by);
    mark(set, word + 1, sites >> 1 >> (SMC_WORD - 1 - by));
}

void smc_site_set_mark_surroundings(smc_site_set *set, const smc_lattice *lattice) {
    const uint32_t *end = set->word + set->words;
    for (const uint32_t *word = set->word; word < end; word++)
        set->marked[*word] = (uint8_t)smc_segments_with(set->members[*word]);
    for (const uint32_t *word = set->word; word < end; word++)
        for (int l = 0; l < lattice->links; l++) {
            const smc_neighbours *behind =
                smc_behind(smc_word_neighbours(&lattice->stencil, *word), l);
            mark_neighbours(set, &behind->main, *word);
            for (uint32_t i = 0;
                 SMC_RARELY(set->members[*word] & ~behind->main.sites) && i < behind->others; i++)
                mark_neighbours(set, lattice->stencil.other + behind->first_other + i, *word);
        }
}
