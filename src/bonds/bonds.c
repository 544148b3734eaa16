/* Bond generation: draw, filter roughly, and settle the doubtful sites by the exact rule. */
#include "bonds/kernels.h"
#include "bonds/segments.h"
#include "rng/philox.h"

#include <math.h>

enum { DRAW_BLOCKS = 2 }; /* 16 bits for each site of a segment */

/* The draws of a segment lie together, as leading[mu][site]. */
typedef union __attribute__((aligned(SMC_CACHE_LINE))) {
    uint32_t words[(SMC_BATCH_SEGMENTS * SMC_MAX_DIM * DRAW_BLOCKS + 8) * SMC_BLOCK_WORDS];
    uint16_t leading[SMC_BATCH_SEGMENTS * SMC_MAX_DIM * SMC_SEGMENT];
} batch_draws;

SMC_INLINE void set_bit(uint64_t *word, uint32_t bit, bool value) {
    *word = (*word & ~((uint64_t)1 << bit)) | (uint64_t)value << bit;
}

/* Applies the exact rule at site x of a row. `leading` and `links` are those of its segment and
 * word. */
static __attribute__((noinline)) void settle_site(const smc_lattice *lattice, const smc_rule *rule,
                                                  uint32_t row, uint32_t x, const uint16_t *leading,
                                                  smc_links *links) {
    const int n = lattice->model.components;
    const forward_lines lines = lines_ahead(lattice, row, lattice->model.dim);
    const uint32_t site = row * lattice->row_words * SMC_WORD + x;
    float value[3] = {smc_rule_value(rule, lines.here + x, lattice->pitch, n)};
    leading += x % SMC_SEGMENT;
    for (int mu = 0; mu < lattice->model.dim; mu++, leading += SMC_SEGMENT) {
        for (int k = 0; k < SMC_REACH; k++)
            value[k + 1] = smc_rule_value(rule, lines.ahead[mu][k] + x, lattice->pitch, n);
        const unsigned graph =
            smc_rule_graph(rule, value, smc_rule_uniform(rule, site, mu, *leading));
        set_bit(&links[mu].near, x % SMC_WORD, graph & SMC_BOND_01);
        set_bit(&links[mu].far, x % SMC_WORD, graph & SMC_BOND_02);
        set_bit(&links[mu].next, x % SMC_WORD, graph & SMC_BOND_12);
    }
}

/* The random numbers of the span start at `leading`. */
SMC_INLINE void bond_span(const job *j, const smc_lattice *lattice, smc_span span,
                          const uint16_t *leading, smc_links *links) {
    const forward_lines lines = lines_ahead(lattice, span.row, j->dim);
    const size_t dim = (size_t)j->dim;
    const size_t segment_numbers = dim * SMC_SEGMENT;
    links += (size_t)span.row * lattice->row_words * dim;
    /* Settling comes after the loop, which then has no call to save its registers for. */
    uint16_t doubtful[SMC_BATCH_SEGMENTS];
    const bool any = filter_segments(j, &lines, (size_t)span.begin * SMC_SEGMENT,
                                     span.end - span.begin, leading, links, doubtful);
    for (uint32_t i = 0; SMC_RARELY(any) && i < span.end - span.begin; i++)
        for (uint32_t rest = doubtful[i]; rest; rest &= rest - 1) {
            const uint32_t x = (span.begin + i) * SMC_SEGMENT + (uint32_t)__builtin_ctz(rest);
            if (x < lattice->width)
                settle_site(lattice, j->rule, span.row, x, leading + i * segment_numbers,
                            links + x / SMC_WORD * dim);
        }
    if (span.end * SMC_SEGMENT <= lattice->width) return;
    for (smc_links *last = links + (lattice->row_words - 1) * dim;
         last < links + lattice->row_words * dim; last++) {
        last->near &= lattice->last_word_sites;
        last->far &= lattice->last_word_sites;
        last->next &= lattice->last_word_sites;
    }
}

/* The spans of a batch follow each other on the lattice, and so do their random numbers. */
SMC_INLINE void bond_batch(const smc_lattice *lattice, const smc_rule *rule, const smc_batch *batch,
                           smc_links *links, smc_rule_kind kind, bool bounded, int reach, int n,
                           int dim) {
    job j;
    j.rule = rule, j.kind = kind, j.bounded = bounded, j.reach = reach, j.n = n, j.dim = dim,
    j.pitch = lattice->pitch;
    memcpy(j.exponent, rule->exponent, sizeof j.exponent);
    j.axis[0] = kind == SMC_RULE_POTTS ? 1 : rule->axis[0]; /* which leaves a colour as it is */
    for (int c = 1; c < n; c++) j.axis[c] = rule->axis[c];
    j.tolerance = rule->tolerance;
    const uint32_t segment_blocks = (uint32_t)dim * DRAW_BLOCKS;
    const uint32_t first = batch->span[0].row * lattice->row_segments + batch->span[0].begin;
    batch_draws random;
    SMC_KERNEL(random_blocks)
    (rule->leading, first * segment_blocks, batch->segments * segment_blocks, random.words);
    const uint16_t *leading = random.leading;
    for (const smc_span *span = batch->span; span < batch->span + batch->count; span++) {
        bond_span(&j, lattice, *span, leading, links);
        leading += (size_t)(span->end - span->begin) * (size_t)dim * SMC_SEGMENT;
    }
}

/* Interleaving the independent chains saves 30% on Zen 2, which looks less far ahead by itself. */
#if defined(SMC_ISA_AVX2) && !defined(__clang__)
__attribute__((noinline, optimize("schedule-insns", "sched-pressure")))
#endif
static void
bond_links(const smc_lattice *lattice, const smc_rule *rule, const smc_batch *batch,
           smc_links *links) {
    if (rule->reach == 2)
        SMC_SPECIALISE(lattice->model, bond_batch, lattice, rule, batch, links, SMC_RULE_LINKS,
                       true, 2);
    else
        SMC_SPECIALISE(lattice->model, bond_batch, lattice, rule, batch, links, SMC_RULE_LINKS,
                       true, 1);
}

void SMC_KERNEL(make_bonds)(const smc_lattice *lattice, const smc_rule *rule,
                            const smc_batch *batch, smc_links *links) {
    const smc_model *model = &lattice->model;
    if (rule->kind == SMC_RULE_POTTS)
        bond_batch(lattice, rule, batch, links, SMC_RULE_POTTS, false, rule->reach, 1, model->dim);
    else if (1.5F * fabsf(rule->exponent[0]) + fabsf(rule->exponent[1]) > ROUGH_EXP2_LIMIT)
        bond_batch(lattice, rule, batch, links, rule->kind, false, rule->reach, model->components,
                   model->dim);
    else if (rule->kind == SMC_RULE_CELLS)
        SMC_SPECIALISE(*model, bond_batch, lattice, rule, batch, links, SMC_RULE_CELLS, true, 2);
    else
        bond_links(lattice, rule, batch, links);
}
