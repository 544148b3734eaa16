/* Bonds between spins with an axis: project, filter roughly, store one bit a bond, and settle the
 * doubtful sites by the exact rule. */
#ifndef SMC_BONDS_DRAW_H
#define SMC_BONDS_DRAW_H

#include "bonds/filters.h"
#include "bonds/kernels.h"
#include "lattice/gather.h"
#include "rng/philox.h"
#include <math.h>

enum { DRAW_BLOCKS = 2 }; /* 16 bits for each site of a segment */

/* One pair of links over a span: the values at the three ends, segment by segment. */
typedef struct {
    const smc_rule *rule;
    const smc_bonds *bonds;
    smc_span span;
    int link;
    const float *own, *ahead[2][SMC_SPAN_SITES / SMC_SEGMENT];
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

SMC_INLINE void load_ends(const pair_job *job, size_t segment, size_t lane, int links,
                          vfloat a[3]) {
    a[0] = v_load(job->own + segment * SMC_SEGMENT + lane);
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): find_ends set it */
    a[1] = v_load(job->ahead[0][segment] + lane);
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): the same */
    a[2] = links > 1 ? v_load(job->ahead[1][segment] + lane) : v_all(0);
}

/* A whole filter is a chain too long for a CPU to overlap with the next, and needs more than 16
 * registers. So the weights come from short loops of their own. */
typedef union {
    cell_weights cell[SMC_SPAN_SITES / LANES];
    vfloat open[2][SMC_SPAN_SITES / LANES];
} span_weights;

/* `weak`: the second link's exponent is within 1/2, as the Symanzik action's is up to beta = 2. */
SMC_INLINE void weigh_links(const pair_job *restrict job, size_t segments, int links, bool bounded,
                            bool weak, span_weights *weights) {
    const float exponent[2] = {job->rule->exponent[job->link], job->rule->exponent[job->link + 1]};
    for (size_t s = 0, v = 0; s < segments; s++)
#pragma GCC unroll 2
        for (size_t lane = 0; lane < SMC_SEGMENT; lane += LANES, v++) {
            vfloat a[3];
            load_ends(job, s, lane, links, a);
            weights->open[0][v] = stays_open(exponent[0] * a[0] * a[1], true, bounded);
            const vfloat far = exponent[1] * a[0] * a[2];
            if (links == 2)
                weights->open[1][v] =
                    weak ? v_rough_small_exp2(far) : stays_open(far, false, bounded);
        }
}

SMC_INLINE void weigh_cells(const pair_job *restrict job, size_t segments, bool bounded,
                            span_weights *weights) {
    const float exponent[2] = {job->rule->exponent[job->link], job->rule->exponent[job->link + 1]};
    for (size_t s = 0, v = 0; s < segments; s++) {
#pragma GCC unroll 2
        for (size_t lane = 0; lane < SMC_SEGMENT; lane += LANES, v++) {
            vfloat a[3];
            load_ends(job, s, lane, 3, a);
            weights->cell[v] = cell_exponents(exponent, a);
        }
    }
#pragma GCC unroll 2
    for (size_t v = 0; v < segments * (SMC_SEGMENT / LANES); v++)
        weights->cell[v] = weigh_cell(weights->cell[v], bounded);
}

/* A segment's vectors come in order. */
SMC_INLINE void put_lanes(smc_segment_bits *segment, size_t lane, uint32_t bits) {
    if (LANES == 8)
        ((uint8_t *)segment)[lane / LANES] = (uint8_t)bits;
    else
        *segment = (uint16_t)((lane ? *segment : 0) | bits << lane);
}

/* `links` is 1, 2, or 3 for a cell. */
SMC_INLINE void filter_span(const pair_job *restrict job, int links, bool bounded) {
    const size_t segments = job->span.end - job->span.begin;
    const float tolerance = job->rule->tolerance;
    const uint16_t *leading = job->leading;
    uint64_t *const plane[3] = {smc_bond_plane(job->bonds, job->link),
                                smc_bond_plane(job->bonds, job->link + 1),
                                smc_cell_plane(job->bonds, links == 3 ? job->link : -2)};
    smc_segment_bits *out[3];
    for (int k = 0; k < links; k++) out[k] = (smc_segment_bits *)plane[k] + job->span.begin;
    span_weights weights;
    if (links == 3)
        weigh_cells(job, segments, bounded, &weights);
    else if (links == 2 && fabsf(job->rule->exponent[job->link + 1]) <= 0.5F)
        weigh_links(job, segments, 2, bounded, true, &weights);
    else
        weigh_links(job, segments, links, bounded, false, &weights);
    uint16_t doubtful[SMC_SPAN_SITES / SMC_SEGMENT];
    uint32_t any = 0;
    for (size_t s = 0, v = 0; s < segments; s++) {
#pragma GCC unroll 4
        for (size_t lane = 0; lane < SMC_SEGMENT; lane += LANES, v++, leading += LANES) {
            vfloat a[3];
            load_ends(job, s, lane, links, a);
            const verdict found =
                links == 3
                    ? filter_cell(weights.cell[v], tolerance, bounded, a, leading)
                    : filter_pair(weights.open[0][v], weights.open[links - 1][v], links, leading);
            const vmask bonds[3] = {found.near, found.far, found.next};
            for (int k = 0; k < links; k++) put_lanes(out[k] + s, lane, v_bits(bonds[k]));
            const uint32_t unclear = v_bits(v_less(found.clearance, v_all(tolerance)));
            put_lanes(doubtful + s, lane, unclear);
            any |= unclear;
        }
    }
    /* Settling comes after the loop, which then has no call to save its registers for. */
    for (uint32_t s = 0; SMC_RARELY(any) && s < segments; s++)
        if (doubtful[s]) settle_segment(job, job->span.begin + s, doubtful[s]);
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
    float *value;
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
    const size_t length = w->count;
#pragma GCC unroll 4
    for (size_t i = 0; i < length; i += LANES)
        v_store(w->value + i, read_sites(from, (ptrdiff_t)(smc_span_first(span) + i), false));
}

/* Points `ahead` at the values at the far end of a link, for each segment of `count` sites of a
 * word. */
SMC_INLINE void find_word_ends(const source *from, const window *w, const smc_stencil *stencil,
                               int link, size_t site, size_t count, float *buffer,
                               const float **ahead) {
    const smc_hop *hop = smc_ahead(smc_hops(stencil, site / SMC_WORD), link);
    const size_t at = site - w->first + (size_t)hop->main.shift;
    const float *value = at <= w->count - count ? w->value + at : NULL;
    if (!value || !hop->plain) value = gather(from, stencil, hop, site, count, value, buffer);
    for (size_t s = 0; s < count / SMC_SEGMENT; s++) ahead[s] = value + s * SMC_SEGMENT;
}

SMC_INLINE void find_ends(const source *from, const window *w, const pair_job *job, int link,
                          float *buffer, const float **restrict ahead) {
    const smc_lattice *lattice = job->bonds->lattice;
    const smc_stencil stencil = lattice->stencil;
    const size_t count = smc_span_end(job->span) - w->first;
    if (link == lattice->coupled) {
        for (size_t i = 0; i < SMC_SEGMENT; i++) buffer[i] = job->rule->axis[0];
        for (size_t s = 0; s < count / SMC_SEGMENT; s++) ahead[s] = buffer;
    } else if (count < SMC_WORD) {
        find_word_ends(from, w, &stencil, link, w->first, count, buffer, ahead);
    } else {
        for (size_t i = 0; i < count; i += SMC_WORD, ahead += SMC_WORD_SEGMENTS)
            find_word_ends(from, w, &stencil, link, w->first / SMC_WORD * SMC_WORD + i, SMC_WORD,
                           buffer + i, ahead);
    }
}

/* As smc_bond_kernel. A missing neighbour has the value 0, and so no bond. */
SMC_INLINE void draw_bonds(const smc_rule *rule, smc_span span, const smc_bonds *bonds,
                           smc_storage storage, int n) {
    const smc_lattice *lattice = bonds->lattice;
    float axis[SMC_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) axis[c] = rule->axis[c];
    const source from = projection_of(lattice, storage, axis, n);
    float projection[2 * SMC_SPAN_SITES + SMC_WORD] __attribute__((aligned(SMC_CACHE_LINE)));
    window w = {.value = projection};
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
            find_ends(&from, &w, &job, job.link + end, buffer[end], job.ahead[end]);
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
