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

/* Each site's product with the sum of some neighbours. */
SMC_INLINE void find_products(const stretch *s, const ptrdiff_t *shift, int count,
                              vfloat product[WORD_VECTORS]) {
    if (s->n < 2) __builtin_unreachable(); /* which tells the compiler that the products are set */
    const float *own = s->spin;
#pragma GCC unroll 4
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
            near *= v_load(own + v * LANES);
            product[v] = c ? product[v] + near : near;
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

/* `links` has a bit for each link of a shell. */
SMC_INLINE vint sum_shell(const smc_lattice *lattice, uint32_t links, size_t site,
                          const stretch *s) {
    const smc_hop *hops = smc_hops(&lattice->stencil, site / SMC_WORD);
    const size_t place = s->vectors == WORD_VECTORS ? 0 : site % SMC_WORD;
    vint total = {0};
    while (links) {
        ptrdiff_t shift[MOST_TOGETHER];
        int plain = 0;
        for (; links && plain < MOST_TOGETHER; links &= links - 1) {
            const smc_hop *hop = smc_ahead(hops, __builtin_ctz(links));
            shift[plain] = hop->main.shift;
            plain += hop->plain;
            if (hop->plain) continue;
            total += sum_strand(s, hop->main.sites >> place, &hop->main);
            for (uint32_t i = 0; i < hop->others; i++)
                total += sum_sparse(s, place, lattice->stencil.other + hop->first_other + i);
        }
        if (plain)
            total += plain == 1   ? sum_plain(s, shift, 1)
                     : plain == 2 ? sum_plain(s, shift, 2)
                                  : sum_plain(s, shift, 3);
    }
    return total;
}

/* A lane has at most 2^8 terms, each below 2^23. */
SMC_INLINE int64_t sum_span(const smc_lattice *lattice, uint32_t links, smc_span span, int n) {
    const float *spins = smc_lattice_floats(lattice);
    const size_t end = smc_span_end(span);
    vint total = {0};
    size_t site = smc_span_first(span);
    for (; site + SMC_WORD <= end; site += SMC_WORD)
        total += sum_shell(lattice, links, site,
                           &(stretch){spins + site, lattice->pitch, n, SMC_WORD / LANES});
    for (; site < end; site += SMC_SEGMENT)
        total += sum_shell(lattice, links, site,
                           &(stretch){spins + site, lattice->pitch, n, SMC_SEGMENT / LANES});
    return v_sum(total);
}

static __attribute__((noinline)) int64_t sum_links(const smc_lattice *restrict lattice,
                                                   uint32_t links, smc_span span) {
    return SMC_SPECIALISE(lattice->model.components, sum_span, lattice, links, span);
}

void SMC_KERNEL(sphere_sum)(const smc_lattice *lattice, const smc_modes *modes, smc_span span,
                            smc_sums *sums) {
    for (int shell = 0; shell < SMC_MAX_LINKS && lattice->shell_links[shell]; shell++)
        sums->link[shell] += sum_links(lattice, lattice->shell_links[shell], span);
    sum_modes(lattice, modes, span, sums, SMC_IN_FLOATS, false);
}

void SMC_KERNEL(sphere_moments)(const smc_lattice *lattice, const smc_modes *modes,
                                const float *axis, uint32_t word, int32_t moment[][SMC_WORD]) {
    const source from = projection_of(lattice, SMC_IN_FLOATS, axis, lattice->model.components);
    find_moments(lattice, modes, &from, word, moment);
}
