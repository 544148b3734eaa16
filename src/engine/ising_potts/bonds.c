/* A link that a flip would break is bonded with a fixed probability. So its bonds are a comparison,
 * and a random mask that a few words give exactly for 64 sites. Cells take the general filter. */
#include "engine/bonds/segments.h"
#include "engine/ising_potts/bytes.h"
#include "support/simd/bits.h"

enum { KNOWN_BITS = SMC_LEADING_BITS + 8, TIE_MASK = (1 << SMC_TIE_BYTES) - 1 };

/* The first KNOWN_BITS of a probability: as a number, the leading ones 64 times each, and the
 * others in each byte, less 128. */
typedef struct {
    uint32_t known;
    uint64_t digit[SMC_LEADING_BITS];
    vbytes byte;
} threshold;

SMC_INLINE threshold threshold_of(double probability) {
    threshold t = {.known =
                       SMC_MIN((uint32_t)(probability * (1 << KNOWN_BITS)), (1 << KNOWN_BITS) - 1)};
    for (int k = 0; k < SMC_LEADING_BITS; k++)
        t.digit[k] = -(uint64_t)(t.known >> (KNOWN_BITS - 1 - k) & 1);
    t.byte += (int8_t)((int)(t.known & UINT8_MAX) + INT8_MIN);
    return t;
}

/* Draws the rest of the number for the ties whose byte is `equal` too, or that have no byte. */
static __attribute__((noinline)) uint64_t pick_by_tails(const smc_rule *rule, int link,
                                                        uint32_t word, uint32_t known,
                                                        uint64_t tied, uint64_t equal) {
    uint64_t picked = 0;
    for (int i = 0; tied; i++, tied &= tied - 1) {
        const uint32_t site = word * SMC_WORD + (uint32_t)__builtin_ctzll(tied);
        const int bits = i < SMC_TIE_BYTES ? KNOWN_BITS : SMC_LEADING_BITS;
        if ((i >= SMC_TIE_BYTES || equal >> i & 1) &&
            smc_rule_uniform(rule, site, link, known >> (KNOWN_BITS - bits), bits) <
                rule->probability[link])
            picked |= tied & -tied;
    }
    return picked;
}

/* Those of the sites `among` whose uniform number is below the probability. Random word k says
 * where its binary digit k differs from that of the probability, and the first such digit decides.
 */
SMC_INLINE uint64_t pick_sites(const smc_rule *rule, int link, uint32_t word, const threshold *t,
                               const uint32_t *random, uint64_t among) {
    uint64_t picked = 0;
    uint64_t tied = UINT64_MAX;
#pragma GCC unroll 4
    for (size_t k = 0; k < SMC_LEADING_BITS; k++, random += 2) {
        uint64_t differs = 0;
        memcpy(&differs, random, sizeof differs);
        picked |= tied & differs & t->digit[k];
        tied &= ~differs;
    }
    const vbytes bytes = v_load_all_bytes(random);
    const uint64_t equal = v_byte_bits(bytes == t->byte) & TIE_MASK;
    picked |= deposit_bits(v_byte_bits(bytes < t->byte) & TIE_MASK, tied);
    if (SMC_RARELY(deposit_bits(equal | ~(uint64_t)TIE_MASK, tied) & among))
        picked |= pick_by_tails(rule, link, word, t->known, tied, equal);
    return picked & among;
}

/* A positive coupling is satisfied by an equal neighbour, and a negative one by a flipped one. */
SMC_INLINE uint64_t satisfied(const smc_lattice *restrict lattice, const smc_rule *restrict rule,
                              int link, size_t word) {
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
        return sites & neighbours_equal(
                           lattice, smc_ahead(smc_word_neighbours(&lattice->stencil, word), link),
                           word, wanted);
    int8_t ghost[SMC_WORD];
    return sites &
           equal_bytes(wanted, memset(ghost, (int)lattice->model.kind->aligned, sizeof ghost));
}

/* The draws of a word are so many halves of a block, and so lie within WORD_BLOCKS blocks. */
enum { DRAW_WORDS = 2 * SMC_LINK_DRAWS, WORD_BLOCKS = SMC_LINK_DRAWS / 2 + 1 };

/* `count` words: those of a `list`, or else from `first` on. */
SMC_INLINE void draw_links(const smc_rule *rule, const uint32_t *list, uint32_t first,
                           uint32_t count, const smc_bonds *bonds) {
    uint32_t block[WORD_BLOCKS * SMC_SPAN_WORDS];
    uint32_t
        random[(WORD_BLOCKS * SMC_SPAN_WORDS + 12) * SMC_BLOCK_WORDS]; /* vectors may overrun */
    const uint32_t skipped = DRAW_WORDS * first % SMC_BLOCK_WORDS;
    for (uint32_t i = 0; list && i < WORD_BLOCKS * SMC_SPAN_WORDS; i++)
        block[i] = DRAW_WORDS * list[i / WORD_BLOCKS] / SMC_BLOCK_WORDS + i % WORD_BLOCKS;
    for (int link = 0; link < rule->links; link++) {
        uint64_t *restrict plane = smc_bond_plane(bonds, link);
        const threshold t = threshold_of(rule->probability[link]);
        const smc_stream stream = smc_stream_skip(rule->leading, (uint32_t)link);
        if (list)
            SMC_KERNEL(random_list)(stream, block, WORD_BLOCKS * count, random);
        else
            SMC_KERNEL(random_blocks)
        (stream, DRAW_WORDS * first / SMC_BLOCK_WORDS,
         (uint32_t)smc_divide_up(skipped + DRAW_WORDS * count, SMC_BLOCK_WORDS), random);
        for (size_t i = 0; i < count; i++) {
            const uint32_t word = list ? list[i] : first + (uint32_t)i;
            const size_t at =
                list ? i * WORD_BLOCKS * SMC_BLOCK_WORDS + DRAW_WORDS * word % SMC_BLOCK_WORDS
                     : skipped + i * DRAW_WORDS;
            plane[word] = pick_sites(rule, link, word, &t, random + at,
                                     satisfied(bonds->lattice, rule, link, word));
        }
    }
}

void SMC_KERNEL(ising_potts_bonds)(const smc_rule *rule, smc_tile words, const smc_bonds *bonds) {
    if (rule->cells)
        draw_bonds(rule, words, bonds, SMC_IN_BYTES, 1);
    else
        for (; words.begin < words.end; words.begin += SMC_SPAN_WORDS)
            draw_links(rule, NULL, words.begin, SMC_MIN(SMC_SPAN_WORDS, words.end - words.begin),
                       bonds);
}

void SMC_KERNEL(ising_potts_segment_bonds)(const smc_rule *rule, const uint32_t *segment,
                                           size_t count, const smc_bonds *bonds) {
    if (rule->cells) {
        draw_segments(rule, segment, count, bonds, SMC_IN_BYTES, 1);
        return;
    }
    for (const uint32_t *end = segment + count; segment < end;) {
        uint32_t list[SMC_SPAN_WORDS] = {*segment++ / SMC_WORD_SEGMENTS};
        uint32_t words = 1;
        for (; segment < end && words < SMC_SPAN_WORDS; segment++) {
            list[words] = *segment / SMC_WORD_SEGMENTS;
            words += list[words] != list[words - 1];
        }
        draw_links(rule, list, 0, words, bonds);
    }
}
