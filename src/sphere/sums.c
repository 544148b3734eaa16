/* The sums behind the observables, in the fixed point of lattice/modes.h. */
#include "lattice/mode_sums.h"
#include "sphere/sphere.h"

enum { MOST_TOGETHER = 3, WORD_VECTORS = SMC_WORD / LANES };

/* Some vectors of a word. */
typedef struct {
    const float *spin;
    size_t pitch;
    int n, vectors;
} stretch;

SMC_INLINE stretch stretch_at(const smc_lattice *lattice, size_t site, size_t count) {
    return (stretch){smc_lattice_floats(lattice) + site, lattice->pitch, lattice->model.components,
                     (int)(count / LANES)};
}

/* Each site's product with the sum of some neighbours. */
SMC_INLINE void find_products(const stretch *s, const ptrdiff_t *shift, int count,
                              vfloat product[WORD_VECTORS]) {
    const float *own = s->spin;
#pragma GCC unroll 16
    for (int v = 0; v < s->vectors; v++) product[v] = v_all(0);
    for (int c = 0; c < s->n; c++, own += s->pitch) {
        const float *end[MOST_TOGETHER];
        SMC_KEEP_POINTER(own);
        for (int k = 0; k < count; k++) {
            end[k] = own + shift[k];
            SMC_KEEP_POINTER(end[k]);
        }
#pragma GCC unroll 16
        for (ptrdiff_t v = 0; v < s->vectors; v++) {
            vfloat near = v_load(end[0] + v * LANES);
            for (int k = 1; k < count; k++) near += v_load(end[k] + v * LANES);
            product[v] += near * v_load(own + v * LANES);
        }
    }
}

SMC_INLINE vint sum_plain(const stretch *s, const ptrdiff_t *shift, int count) {
    vfloat product[WORD_VECTORS];
    find_products(s, shift, count, product);
    vint total = {0};
#pragma GCC unroll 16
    for (int v = 0; v < s->vectors; v++) total += v_round(SMC_SUM_SCALE * product[v]);
    return total;
}

SMC_INLINE vint sum_strand(const stretch *s, uint64_t sites, const smc_strand *strand) {
    const vfloat scale = v_all(strand->sign * SMC_SUM_SCALE);
    vfloat product[WORD_VECTORS];
    find_products(s, &(ptrdiff_t){strand->shift}, 1, product);
    vint total = {0};
#pragma GCC unroll 16
    for (int v = 0; v < s->vectors; v++)
        total += v_round(
            v_where(v_mask_part((uint32_t)(sites >> (v * LANES & 32)), v % (32 / LANES)), scale) *
            product[v]);
    return total;
}

/* A strand that is not the main one has sites in only a few vectors. */
SMC_INLINE vint sum_sparse(const stretch *s, size_t place, const smc_strand *strand) {
    uint64_t rest = strand->sites >> place & UINT64_MAX >> (SMC_WORD - s->vectors * LANES);
    vint total = {0};
    for (int i = 0; rest; rest &= ~((uint64_t)ALL_LANES << i)) {
        i = __builtin_ctzll(rest) & -LANES;
        total += sum_strand(&(stretch){s->spin + i, s->pitch, s->n, 1}, rest >> i, strand);
    }
    return total;
}

/* A link, strand by strand. */
static __attribute__((noinline)) vint sum_wrapped(const smc_lattice *restrict lattice,
                                                  const smc_hop *hop, size_t site, bool whole) {
    const size_t place = site % SMC_WORD;
    const stretch word = stretch_at(lattice, site, SMC_WORD);
    const stretch segment = stretch_at(lattice, site, SMC_SEGMENT);
    vint total = whole ? sum_strand(&word, hop->main.sites, &hop->main)
                       : sum_strand(&segment, hop->main.sites >> place, &hop->main);
    for (uint32_t i = 0; i < hop->others; i++)
        total += sum_sparse(whole ? &word : &segment, place,
                            lattice->stencil.other + hop->first_other + i);
    return total;
}

/* Up to MOST_TOGETHER links of one shell. The neighbours along the last ones that are plain are
 * added first. */
SMC_INLINE vint sum_bundle(const smc_lattice *lattice, const int *link, int links, size_t site,
                           size_t count) {
    const smc_hop *hops = smc_hops(&lattice->stencil, site / SMC_WORD);
    const stretch s = stretch_at(lattice, site, count);
    ptrdiff_t shift[MOST_TOGETHER];
    int first_plain = 0;
    for (int k = 0; k < links; k++) {
        shift[k] = smc_ahead(hops, link[k])->main.shift;
        if (!smc_ahead(hops, link[k])->plain) first_plain = k + 1;
    }
    if (first_plain == 0) return sum_plain(&s, shift, links);
    vint total = {0};
    if (first_plain < links)
        total = first_plain + 1 == links ? sum_plain(&s, shift + links - 1, 1)
                                         : sum_plain(&s, shift + 1, links - 1);
    for (int k = 0; k < first_plain; k++)
        total += sum_wrapped(lattice, smc_ahead(hops, link[k]), site, count == SMC_WORD);
    return total;
}

/* A lane has at most 2^8 terms, each below 2^22. */
SMC_INLINE int64_t sum_span(const smc_lattice *lattice, const int *link, int links, smc_span span) {
    const size_t end = smc_span_end(span);
    vint total = {0};
    size_t site = smc_span_first(span);
    for (; site + SMC_WORD <= end; site += SMC_WORD)
        total += sum_bundle(lattice, link, links, site, SMC_WORD);
    for (; site < end; site += SMC_SEGMENT)
        total += sum_bundle(lattice, link, links, site, SMC_SEGMENT);
    return v_sum(total);
}

static __attribute__((noinline)) int64_t sum_links(const smc_lattice *restrict lattice,
                                                   uint32_t links, smc_span span) {
    int64_t sum = 0;
    while (links) {
        int link[MOST_TOGETHER] = {0};
        int count = 0;
        for (; links && count < MOST_TOGETHER; links &= links - 1)
            link[count++] = __builtin_ctz(links);
        sum += count == 1   ? sum_span(lattice, link, 1, span)
               : count == 2 ? sum_span(lattice, link, 2, span)
                            : sum_span(lattice, link, 3, span);
    }
    return sum;
}

void SMC_KERNEL(sphere_sum)(const smc_lattice *lattice, const smc_modes *modes, smc_span span,
                            smc_sums *sums) {
    for (int shell = 0; shell < lattice->shells; shell++)
        sums->link[shell] += sum_links(lattice, lattice->shell[shell].links, span);
    sum_modes(lattice, modes, span, sums, SMC_IN_FLOATS, false);
}

void SMC_KERNEL(sphere_moments)(const smc_lattice *lattice, const smc_modes *modes,
                                const float *axis, uint32_t word, int32_t moment[][SMC_WORD]) {
    const source from = projection_of(lattice, SMC_IN_FLOATS, axis, lattice->model.components);
    find_moments(lattice, modes, &from, word, moment);
}
