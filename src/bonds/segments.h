/* Running the bond filters along a row: project, compare in registers, and store one bit a bond. */
#ifndef SMC_BONDS_SEGMENTS_H
#define SMC_BONDS_SEGMENTS_H

#include "bonds/filters.h"
#include "bonds/links.h"

#include <math.h>

/* A segment's piece of a word. */
typedef uint16_t __attribute__((may_alias)) segment_bits;
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "segments are pieces of a word");

/* What stays the same through a call; a copy, which the stores to the links cannot alias. */
typedef struct {
    const smc_rule *rule;
    smc_rule_kind kind;
    bool bounded;
    int reach, n, dim;
    size_t pitch;
    float axis[SMC_MAX_COMPONENTS], exponent[SMC_REACH], tolerance;
} job;

/* The values of a vector of sites and of their neighbours: value[mu][0] is their own. Those come
 * in `own`, which moves on to the next vector; the neighbours along x lie in these two. */
SMC_INLINE void load_values(const job *j, const forward_lines *lines, size_t x, vfloat *own,
                            vfloat value[SMC_MAX_DIM][3]) {
    const vfloat first = v_all(j->axis[0]);
    vfloat next = v_load(lines->here + x + LANES) * first;
    for (int mu = 1; mu < j->dim; mu++)
        for (int k = 0; k < SMC_REACH; k++)
            value[mu][k + 1] = k < j->reach ? v_load(lines->ahead[mu][k] + x) * first : v_all(0);
    for (int c = 1; c < j->n; c++) {
        x += j->pitch;
        next = v_rough_fma(v_load(lines->here + x + LANES), v_all(j->axis[c]), next);
        for (int mu = 1; mu < j->dim; mu++)
            for (int k = 0; k < j->reach; k++)
                value[mu][k + 1] = v_rough_fma(v_load(lines->ahead[mu][k] + x), v_all(j->axis[c]),
                                               value[mu][k + 1]);
    }
    v_slide(*own, next, &value[0][1], &value[0][2]);
    for (int mu = 0; mu < j->dim; mu++) value[mu][0] = *own;
    *own = next;
}

SMC_INLINE verdict apply_filter(const job *j, const vfloat value[3], const uint16_t *leading,
                                vfloat *clearance) {
    switch (j->kind) {
    case SMC_RULE_CELLS:
        return filter_cell(weigh_cell(cell_exponents(j->exponent, value), j->bounded), j->tolerance,
                           j->bounded, value, leading, clearance);
    case SMC_RULE_POTTS: return filter_potts(j->rule, value, leading, clearance);
    default: return filter_links(j->exponent, j->bounded, j->reach, value, leading, clearance);
    }
}

SMC_INLINE void add_bits(verdict part, size_t lane, uint32_t bits[3]) {
    bits[0] |= v_bits(part.near) << lane;
    bits[1] |= v_bits(part.far) << lane;
    bits[2] |= v_bits(part.next) << lane;
}

SMC_INLINE void store_bits(const job *j, uint32_t bits[SMC_MAX_DIM][3], size_t x,
                           smc_links *links) {
    const size_t piece = x / SMC_SEGMENT % SMC_WORD_SEGMENTS;
    for (int mu = 0; mu < j->dim; mu++) {
        ((segment_bits *)&links[mu].near)[piece] = (uint16_t)bits[mu][0];
        ((segment_bits *)&links[mu].far)[piece] = (uint16_t)bits[mu][1];
        ((segment_bits *)&links[mu].next)[piece] = (uint16_t)bits[mu][2];
    }
}

/* Stores the rough bonds of the segment at x, and returns its doubtful sites. */
SMC_INLINE uint32_t filter_segment(const job *j, const forward_lines *lines, size_t x, vfloat *own,
                                   const uint16_t *leading, smc_links *links) {
    fetch_next_row(lines, x, j->pitch, j->n, j->dim);
    uint32_t bits[SMC_MAX_DIM][3] = {{0}};
    uint32_t doubtful = 0;
#pragma GCC unroll 2
    for (size_t lane = 0; lane < SMC_SEGMENT; lane += LANES) {
        vfloat value[SMC_MAX_DIM][3];
        vfloat clearance = v_all(INFINITY);
        load_values(j, lines, x + lane, own, value);
#pragma GCC unroll 3
        for (int mu = 0; mu < j->dim; mu++)
            add_bits(apply_filter(j, value[mu], leading + (ptrdiff_t)mu * SMC_SEGMENT + lane,
                                  &clearance),
                     lane, bits[mu]);
        doubtful |= v_bits(v_less(clearance, v_all(j->tolerance))) << lane;
    }
    store_bits(j, bits, x, links); /* last, so that the compiler may interleave the directions */
    return doubtful;
}

/* With 16 registers the cell filter spends half its time on spills. It then runs as four short
 * loops over several segments, each of which keeps its constants in registers. */
enum { CELLS_IN_STAGES = LANES < 16, STAGED_SEGMENTS = 8, SEGMENT_VECTORS = SMC_SEGMENT / LANES };

/* Entry dim * v + mu is for vector v and direction mu. */
typedef struct {
    vfloat value[STAGED_SEGMENTS * SEGMENT_VECTORS * SMC_MAX_DIM][3];
    cell_weights weights[STAGED_SEGMENTS * SEGMENT_VECTORS * SMC_MAX_DIM];
} staged_cells;

SMC_INLINE void stage_cells(const job *j, const forward_lines *lines, size_t x, size_t segments,
                            vfloat *own, staged_cells *cells) {
    size_t entries = 0;
    for (size_t s = 0; s < segments; s++, x += SMC_SEGMENT) {
        fetch_next_row(lines, x, j->pitch, j->n, j->dim);
        for (size_t lane = 0; lane < SMC_SEGMENT; lane += LANES, entries += (size_t)j->dim)
            load_values(j, lines, x + lane, own, cells->value + entries);
    }
    for (size_t i = 0; i < entries; i++)
        cells->weights[i] = cell_exponents(j->exponent, cells->value[i]);
    for (size_t i = 0; i < entries; i++)
        cells->weights[i] = weigh_cell(cells->weights[i], j->bounded);
}

/* As filter_segment, for the segment at x, which is number s of the stage. */
SMC_INLINE uint32_t filter_staged(const job *j, const staged_cells *cells, size_t s, size_t x,
                                  const uint16_t *leading, smc_links *links) {
    uint32_t bits[SMC_MAX_DIM][3] = {{0}};
    uint32_t doubtful = 0;
#pragma GCC unroll 1
    for (size_t lane = 0, i = s * SEGMENT_VECTORS * (size_t)j->dim; lane < SMC_SEGMENT;
         lane += LANES) {
        vfloat clearance = v_all(INFINITY);
#pragma GCC unroll 3
        for (int mu = 0; mu < j->dim; mu++, i++)
            add_bits(filter_cell(cells->weights[i], j->tolerance, j->bounded, cells->value[i],
                                 leading + (ptrdiff_t)mu * SMC_SEGMENT + lane, &clearance),
                     lane, bits[mu]);
        doubtful |= v_bits(v_less(clearance, v_all(j->tolerance))) << lane;
    }
    store_bits(j, bits, x, links);
    return doubtful;
}

/* Filters `count` segments of a row from x on; `links` are the row's. Writes the doubtful sites of
 * each segment, and returns whether there are any. */
SMC_INLINE bool filter_segments(const job *j, const forward_lines *lines, size_t x, size_t count,
                                const uint16_t *leading, smc_links *links, uint16_t *doubtful) {
    const size_t dim = (size_t)j->dim;
    const bool staged = CELLS_IN_STAGES && j->kind == SMC_RULE_CELLS;
    staged_cells cells;
    uint32_t any = 0;
    vfloat own = project(lines->here + x, j->pitch, j->axis, j->n);
    for (size_t i = 0; i < count; i++, x += SMC_SEGMENT) {
        const uint16_t *draws = leading + i * dim * SMC_SEGMENT;
        smc_links *word = links + x / SMC_WORD * dim;
        if (staged && i % STAGED_SEGMENTS == 0)
            stage_cells(j, lines, x, SMC_MIN(STAGED_SEGMENTS, count - i), &own, &cells);
        any |= doubtful[i] =
            (uint16_t)(staged ? filter_staged(j, &cells, i % STAGED_SEGMENTS, x, draws, word)
                              : filter_segment(j, lines, x, &own, draws, word));
    }
    return any;
}

#endif
