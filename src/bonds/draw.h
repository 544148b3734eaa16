/* Bonds between spins with an axis: project, filter roughly, store one bit a bond, and settle the
 * doubtful sites by the exact rule. */
#ifndef SMC_BONDS_DRAW_H
#define SMC_BONDS_DRAW_H

#include "bonds/filters.h"
#include "bonds/kernels.h"
#include "lattice/gather.h"
#include "rng/philox.h"
#include <math.h>

/* A segment's piece of a word. */
typedef uint16_t __attribute__((may_alias)) segment_bits;
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "segments are pieces of a word");

enum { DRAW_BLOCKS = 2 }; /* 16 bits for each site of a segment */

/* One pair of links over a span: the values at the three ends, word by word. */
typedef struct {
    const smc_rule *rule;
    const smc_bonds *bonds;
    smc_span span;
    int link;
    const float *own, *ahead[SMC_SPAN_WORDS][2];
    const uint16_t *leading;
} pair_job;

static inline void set_bit(uint64_t *plane, uint32_t site, bool value) {
    const uint64_t bit = (uint64_t)1 << site % SMC_WORD;
    plane[site / SMC_WORD] = value ? plane[site / SMC_WORD] | bit : plane[site / SMC_WORD] & ~bit;
}

static __attribute__((noinline)) void settle_segment(const pair_job *job, uint32_t segment,
                                                     uint32_t doubtful) {
    const smc_lattice *lattice = job->bonds->lattice;
    for (; doubtful; doubtful &= doubtful - 1) {
        const uint32_t site = segment * SMC_SEGMENT + (uint32_t)__builtin_ctz(doubtful);
        if (site >= lattice->sites) return;
        const unsigned graph = smc_rule_graph(job->rule, lattice, site, job->link,
                                              job->leading[site - smc_span_first(job->span)]);
        set_bit(smc_bond_plane(job->bonds, job->link), site, graph & SMC_BOND_01);
        if (job->link + 1 < job->rule->links)
            set_bit(smc_bond_plane(job->bonds, job->link + 1), site, graph & SMC_BOND_02);
        if (job->rule->cells && job->link < lattice->coupled)
            set_bit(smc_cell_plane(job->bonds, job->link), site, graph & SMC_BOND_12);
    }
}

SMC_INLINE void load_ends(const pair_job *job, size_t i, int links, vfloat a[3]) {
    const size_t lead = smc_span_first(job->span) % SMC_WORD;
    const float *const *ahead = job->ahead[(lead + i) / SMC_WORD];
    a[0] = v_load(job->own + i);
    a[1] = v_load(ahead[0] + (lead + i) % SMC_WORD);
    a[2] = links > 1 ? v_load(ahead[1] + (lead + i) % SMC_WORD) : v_all(0);
}

/* With 16 registers the whole cell filter would spend half its time on spills. So its weights come
 * from loops of their own, which keep their constants in registers. */
SMC_INLINE void weigh_cells(const pair_job *job, size_t count, bool bounded,
                            cell_weights *weights) {
    const float exponent[2] = {job->rule->exponent[job->link], job->rule->exponent[job->link + 1]};
    for (size_t i = 0; i < count; i += LANES) {
        vfloat a[3];
        load_ends(job, i, 2, a);
        weights[i / LANES] = cell_exponents(exponent, a);
    }
    for (size_t v = 0; v < count / LANES; v++) weights[v] = weigh_cell(weights[v], bounded);
}

/* `links` is 1, 2, or 3 for a cell. */
SMC_INLINE void filter_span(const pair_job *shared, int links, bool bounded) {
    const pair_job job = *shared; /* which the stores cannot alias */
    const size_t segments = job.span.end - job.span.begin;
    const float exponent[2] = {job.rule->exponent[job.link], job.rule->exponent[job.link + 1]};
    const float tolerance = job.rule->tolerance;
    segment_bits *const out[3] = {
        (segment_bits *)smc_bond_plane(job.bonds, job.link) + job.span.begin,
        (segment_bits *)smc_bond_plane(job.bonds, job.link + 1) + job.span.begin,
        (segment_bits *)smc_cell_plane(job.bonds, links == 3 ? job.link : -2) + job.span.begin};
    cell_weights weights[SMC_SPAN_SITES / LANES];
    if (links == 3) weigh_cells(&job, segments * SMC_SEGMENT, bounded, weights);
    uint16_t doubtful[SMC_SPAN_SITES / SMC_SEGMENT];
    uint32_t any = 0;
    for (size_t s = 0; s < segments; s++) {
        uint32_t bits[4] = {0};
#pragma GCC unroll 2
        for (size_t lane = 0, i = s * SMC_SEGMENT; lane < SMC_SEGMENT; lane += LANES, i += LANES) {
            vfloat a[3];
            vfloat clearance = v_all(INFINITY);
            load_ends(&job, i, links, a);
            const verdict found =
                links == 3 ? filter_cell(weights[i / LANES], tolerance, bounded, a, job.leading + i,
                                         &clearance)
                           : filter_links(exponent, bounded, links, a, job.leading + i, &clearance);
            bits[0] |= v_bits(found.near) << lane;
            bits[1] |= v_bits(found.far) << lane;
            bits[2] |= v_bits(found.next) << lane;
            bits[3] |= v_bits(v_less(clearance, v_all(tolerance))) << lane;
        }
        for (int k = 0; k < links; k++) out[k][s] = (uint16_t)bits[k];
        any |= doubtful[s] = (uint16_t)bits[3];
    }
    /* Settling comes after the loop, which then has no call to save its registers for. */
    for (uint32_t s = 0; SMC_RARELY(any) && s < segments; s++)
        if (doubtful[s]) settle_segment(shared, job.span.begin + s, doubtful[s]);
}

static __attribute__((noinline)) void filter_job(const pair_job *job) {
    const smc_rule *rule = job->rule;
    const bool cell = rule->cells && job->link < job->bonds->lattice->coupled;
    const bool alone = job->link + 1 == rule->links;
    if (rule->largest_exponent > ROUGH_EXP2_LIMIT)
        filter_span(job, cell ? 3 : alone ? 1 : 2, false);
    else if (cell)
        filter_span(job, 3, true);
    else if (alone)
        filter_span(job, 1, true);
    else
        filter_span(job, 2, true);
}

/* The projections of a span and of as many sites after it as its links are likely to need. */
typedef struct {
    float value[2 * SMC_SPAN_SITES + SMC_WORD] __attribute__((aligned(SMC_CACHE_LINE)));
    size_t first, count;
} window;

SMC_INLINE void open_window(const source *from, const smc_lattice *lattice, smc_span span,
                            window *w) {
    const size_t count = smc_span_end(span) - smc_span_first(span);
    const smc_hop *hops = smc_hops(&lattice->stencil, span.begin / SMC_WORD_SEGMENTS);
    size_t beyond = SMC_REACH;
    for (int l = 0; l < lattice->coupled; l++) {
        const size_t shift = (size_t)smc_ahead(hops, l)->main.shift;
        if (shift <= count) beyond = SMC_MAX(beyond, shift);
    }
    w->first = smc_span_first(span);
    w->count = SMC_MIN(count + beyond, (size_t)lattice->words * SMC_WORD + SMC_SEGMENT - w->first);
    for (size_t i = 0; i < w->count; i += LANES)
        v_store(w->value + i, read_sites(from, (ptrdiff_t)(w->first + i), false));
}

/* Points job->ahead[word][end] at the values at the far end of a link, by their place in the word.
 */
SMC_INLINE void find_ends(const source *from, const window *w, int link, int end, float *buffer,
                          pair_job *job) {
    const smc_lattice *lattice = job->bonds->lattice;
    for (size_t site = w->first, count = 0, k = 0; site < smc_span_end(job->span);
         site += count, k++, buffer += SMC_WORD) {
        const size_t lead = site % SMC_WORD;
        count = SMC_MIN(SMC_WORD - lead, smc_span_end(job->span) - site);
        if (link == lattice->coupled) {
            for (size_t i = 0; i < SMC_WORD && k == 0; i += LANES)
                v_store(buffer + i, v_all(job->rule->axis[0]));
            job->ahead[k][end] = buffer - k * SMC_WORD;
            continue;
        }
        const smc_hop *hop = smc_ahead(smc_hops(&lattice->stencil, site / SMC_WORD), link);
        const size_t at = site - w->first + (size_t)hop->main.shift;
        const float *near =
            at < w->count && at + count <= w->count && at >= lead ? w->value + at : NULL;
        job->ahead[k][end] =
            (count == SMC_WORD
                 ? gather(from, &lattice->stencil, hop, site, SMC_WORD, near, buffer)
                 : gather(from, &lattice->stencil, hop, site, count, near, buffer + lead)) -
            lead;
    }
}

/* As smc_bond_kernel. A missing neighbour has the value 0, and so no bond. */
SMC_INLINE void draw_bonds(const smc_rule *rule, smc_span span, const smc_bonds *bonds,
                           smc_storage storage, int n) {
    const smc_lattice *lattice = bonds->lattice;
    float axis[SMC_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) axis[c] = rule->axis[c];
    const source from = projection_of(lattice, storage, axis, n);
    window w;
    open_window(&from, lattice, span, &w);
    union __attribute__((aligned(SMC_CACHE_LINE))) {
        uint32_t words[SMC_SPAN_SITES / 2 + 8 * SMC_BLOCK_WORDS];
        uint16_t leading[SMC_SPAN_SITES];
    } random;
    float buffer[2][SMC_SPAN_SITES] __attribute__((aligned(SMC_CACHE_LINE)));
    pair_job job;
    job.rule = rule, job.bonds = bonds, job.span = span, job.own = w.value,
    job.leading = random.leading;
    for (job.link = 0; job.link < rule->links; job.link += 2) {
        for (int end = 0; end < 2 && job.link + end < rule->links; end++)
            find_ends(&from, &w, job.link + end, end, buffer[end], &job);
        SMC_KERNEL(random_blocks)
        (smc_stream_skip(rule->leading, (uint32_t)job.link), span.begin * DRAW_BLOCKS,
         (span.end - span.begin) * DRAW_BLOCKS, random.words);
        filter_job(&job);
    }
    if (smc_span_end(span) <= lattice->sites) return;
    for (int plane = 0; plane < smc_bond_planes(lattice); plane++)
        smc_bond_plane(bonds, plane)[lattice->words - 1] &=
            smc_lattice_word_sites(lattice, lattice->words - 1);
}

#endif
