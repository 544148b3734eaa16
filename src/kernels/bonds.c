/* Bond generation: project, draw and compare in registers, and store one bit a bond. */
#include "kernels/bond_filters.h"
#include "kernels/kernels.h"

enum {
    SEGMENT_VECTORS = SMC_SEGMENT / LANES,
    DRAW_BLOCKS = 2, /* 16 bits for each site of a segment */
    MOST_DRAWS = SMC_MAX_DIM * SMC_REACH,
    CHUNK_SEGMENTS = 16 /* whose random numbers are made together */
};

/* The draws of a segment lie together, as leading[draw][site]. */
typedef union {
    uint32_t words[(CHUNK_SEGMENTS * MOST_DRAWS * DRAW_BLOCKS + 8) * SMC_BLOCK_WORDS];
    uint16_t leading[CHUNK_SEGMENTS * MOST_DRAWS * SMC_SEGMENT];
} random_chunk;

/* Applies the exact rule in the doubtful lanes of a vector. */
static __attribute__((noinline)) verdict settle(const smc_rule *rule, verdict rough, vfloat first,
                                                vfloat second, vfloat third, uint32_t site, int mu,
                                                const uint16_t *leading) {
    verdict out = {rough.near & ~rough.doubtful, rough.far & ~rough.doubtful,
                   rough.next & ~rough.doubtful, 0};
    for (uint32_t rest = rough.doubtful; rest; rest &= rest - 1) {
        const uint32_t lane = (uint32_t)__builtin_ctz(rest);
        double uniform[SMC_REACH];
        for (int k = 0; k < rule->draws; k++)
            uniform[k] = smc_rule_uniform(rule, site + lane, (uint32_t)(mu * SMC_REACH + k),
                                          leading[(uint32_t)k * SMC_SEGMENT + lane]);
        const float value[3] = {first[lane], second[lane], third[lane]};
        const unsigned graph = smc_rule_graph(rule, value, uniform);
        out.near |= (uint32_t)((graph & SMC_BOND_01) != 0) << lane;
        out.far |= (uint32_t)((graph & SMC_BOND_02) != 0) << lane;
        out.next |= (uint32_t)((graph & SMC_BOND_12) != 0) << lane;
    }
    return out;
}

SMC_INLINE void store_segment(uint64_t *word, uint32_t segment, uint32_t bits) {
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "segments are pieces of a word");
    const uint16_t piece = (uint16_t)bits;
    memcpy((char *)word + sizeof piece * (segment % SMC_WORD_SEGMENTS), &piece, sizeof piece);
}

/* What stays the same through a call. */
typedef struct {
    const smc_rule *rule;
    smc_rule_kind kind;
    int draws, n, dim;
    size_t pitch;
    filter filter;
} job;

SMC_INLINE vfloat site_values(const job *j, const float *spin) {
    return j->kind == SMC_RULE_POTTS ? v_load(spin) : project(spin, j->pitch, j->rule->axis, j->n);
}

SMC_INLINE verdict apply_filter(const job *j, const vfloat value[3], const uint16_t *leading) {
    switch (j->kind) {
    case SMC_RULE_CELLS: return filter_cell(&j->filter, value, leading);
    case SMC_RULE_POTTS: return filter_potts(&j->filter, j->rule, value, leading);
    default: return filter_links(&j->filter, j->draws, value, leading);
    }
}

/* `first_word` is the row's; `sites` marks the lanes that are not padding. */
SMC_INLINE void bond_segment(const job *j, const forward_lines *lines, uint32_t first_word,
                             uint32_t segment, uint32_t sites, const uint16_t *leading,
                             smc_links *links) {
    const uint32_t x = segment * SMC_SEGMENT;
    vfloat here[SEGMENT_VECTORS];
    for (uint32_t v = 0; v < SEGMENT_VECTORS; v++)
        here[v] = site_values(j, lines->here + x + (size_t)v * LANES);
    links += (size_t)(first_word + segment / SMC_WORD_SEGMENTS) * (size_t)j->dim;
    for (int mu = 0; mu < j->dim; mu++, leading += (ptrdiff_t)j->draws * SMC_SEGMENT) {
        verdict all = {0};
        for (uint32_t lane = 0; lane < SMC_SEGMENT; lane += LANES) {
            const bool reaches_two = j->draws == 2 || j->kind == SMC_RULE_CELLS;
            const vfloat value[3] = {
                here[lane / LANES], site_values(j, lines->ahead[mu][0] + x + lane),
                reaches_two ? site_values(j, lines->ahead[mu][1] + x + lane) : v_all(0)};
            verdict part = apply_filter(j, value, leading + lane);
            if (SMC_RARELY(part.doubtful))
                part = settle(j->rule, part, value[0], value[1], value[2],
                              first_word * SMC_WORD + x + lane, mu, leading + lane);
            all.near |= part.near << lane;
            all.far |= part.far << lane;
            all.next |= part.next << lane;
        }
        store_segment(&links[mu].near, segment, all.near & sites);
        store_segment(&links[mu].far, segment, all.far & sites);
        store_segment(&links[mu].next, segment, all.next & sites);
    }
}

/* The spans of a batch follow each other on the lattice, and so do their random numbers. */
SMC_INLINE void bond_batch(const smc_lattice *lattice, const smc_rule *rule, const smc_batch *batch,
                           smc_links *links, smc_rule_kind kind, int draws, int n, int dim) {
    const job j = {rule, kind, draws, n, dim, lattice->pitch, filter_for(rule)};
    const uint32_t segment_draws = (uint32_t)(draws * dim);
    const uint32_t last_segment = lattice->row_segments - 1;
    const uint32_t last_sites = (1U << (lattice->width - last_segment * SMC_SEGMENT)) - 1;
    const uint32_t first = batch->span[0].row * lattice->row_segments + batch->span[0].begin;
    random_chunk random;
    uint32_t done = 0;
    for (const smc_span *span = batch->span; span < batch->span + batch->count; span++) {
        const forward_lines lines = lines_ahead(lattice, span->row, dim);
        const uint32_t first_word = span->row * lattice->row_words;
        for (uint32_t segment = span->begin, end = span->end; segment < end; segment++, done++) {
            if (done % CHUNK_SEGMENTS == 0)
                SMC_KERNEL(random_blocks)
                (rule->leading, (first + done) * segment_draws * DRAW_BLOCKS,
                 SMC_MIN(CHUNK_SEGMENTS, batch->segments - done) * segment_draws * DRAW_BLOCKS,
                 random.words);
            bond_segment(
                &j, &lines, first_word, segment, segment == last_segment ? last_sites : UINT16_MAX,
                random.leading + (size_t)(done % CHUNK_SEGMENTS) * segment_draws * SMC_SEGMENT,
                links);
        }
    }
}

void SMC_KERNEL(make_bonds)(const smc_lattice *lattice, const smc_rule *rule,
                            const smc_batch *batch, smc_links *links) {
    if (rule->kind == SMC_RULE_POTTS)
        bond_batch(lattice, rule, batch, links, SMC_RULE_POTTS, rule->draws, 1, lattice->model.dim);
    else if (rule->kind == SMC_RULE_CELLS)
        SMC_SPECIALISE(lattice->model, bond_batch, lattice, rule, batch, links, SMC_RULE_CELLS, 1);
    else if (rule->draws == 2)
        SMC_SPECIALISE(lattice->model, bond_batch, lattice, rule, batch, links, SMC_RULE_LINKS, 2);
    else
        SMC_SPECIALISE(lattice->model, bond_batch, lattice, rule, batch, links, SMC_RULE_LINKS, 1);
}
