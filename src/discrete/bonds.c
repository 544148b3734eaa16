/* A link that a flip would break is bonded with a fixed chance. So its bonds are a comparison, and
 * a random mask that a few words give exactly for 64 sites. Cells take the general filter. */
#include "bonds/draw.h"
#include "discrete/bytes.h"

enum { LINK_BLOCKS = SMC_LEADING_BITS * sizeof(uint64_t) / sizeof(smc_block) };

/* Random word k says where binary digit k of the uniform number differs from that of the chance.
 * The highest such digit decides; where there is none, the rest of the number is drawn. */
SMC_INLINE uint64_t pick_sites(const smc_rule *rule, int link, uint32_t word, uint64_t sites,
                               const uint32_t *random) {
    enum { ALL_DIGITS = (1 << SMC_LEADING_BITS) - 1 };
    const uint32_t leading = SMC_MIN((uint32_t)(rule->chance[link] * (ALL_DIGITS + 1)), ALL_DIGITS);
    uint64_t picked = 0;
    uint64_t tied = sites;
#pragma GCC unroll 10
    for (size_t k = 0; k < SMC_LEADING_BITS; k++) {
        uint64_t differs = 0;
        memcpy(&differs, random + 2 * k, sizeof differs);
        picked = (picked & ~differs) | (differs & -(uint64_t)(leading >> k & 1));
        tied &= ~differs;
    }
    for (; SMC_RARELY(tied); tied &= tied - 1) {
        const uint32_t site = word * SMC_WORD + (uint32_t)__builtin_ctzll(tied);
        if (smc_rule_uniform(rule, site, link, leading, SMC_LEADING_BITS) < rule->chance[link])
            picked |= tied & -tied;
    }
    return picked & sites;
}

/* A positive coupling is satisfied by an equal neighbour, and a negative one by a flipped one. */
SMC_INLINE uint64_t satisfied(const smc_lattice *lattice, const smc_rule *rule, int link,
                              size_t word) {
    const int8_t *wanted = smc_lattice_bytes_of(lattice) + word * SMC_WORD;
    int8_t other[SMC_WORD];
    uint64_t sites = smc_lattice_word_sites(lattice, word);
    if (rule->cost[link] < 0) {
        for (int i = 0; i < SMC_WORD; i += BYTE_LANES)
            v_store_all_bytes(
                other + i, flipped(&lattice->model, rule->pairing, v_load_all_bytes(wanted + i)));
        sites &= ~equal_bytes(wanted, other);
        wanted = other;
    }
    if (link < lattice->coupled)
        return sites & neighbours_equal(lattice, smc_ahead(smc_hops(&lattice->stencil, word), link),
                                        word, wanted);
    int8_t ghost[SMC_WORD];
    return sites &
           equal_bytes(wanted, memset(ghost, (int)lattice->model.kind->aligned, sizeof ghost));
}

void SMC_KERNEL(discrete_bonds)(const smc_rule *rule, smc_span span, const smc_bonds *bonds) {
    if (rule->cells) {
        draw_bonds(rule, span, bonds, SMC_IN_BYTES, 1);
        return;
    }
    const uint32_t first = span.begin / SMC_WORD_SEGMENTS;
    const uint32_t words = (span.end - 1) / SMC_WORD_SEGMENTS + 1 - first;
    uint32_t random[(SMC_SPAN_WORDS * LINK_BLOCKS + 8) * SMC_BLOCK_WORDS];
    for (int link = 0; link < rule->links; link++) {
        uint64_t *plane = smc_bond_plane(bonds, link);
        SMC_KERNEL(random_blocks)
        (smc_stream_skip(rule->leading, (uint32_t)link), first * LINK_BLOCKS, words * LINK_BLOCKS,
         random);
        for (uint32_t i = 0; i < words; i++)
            plane[first + i] =
                pick_sites(rule, link, first + i, satisfied(bonds->lattice, rule, link, first + i),
                           random + (size_t)i * LINK_BLOCKS * SMC_BLOCK_WORDS);
    }
}
