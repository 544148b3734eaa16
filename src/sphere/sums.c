/* The sums behind the observables, in the fixed point of lattice/modes.h. */
#include "lattice/mode_sums.h"
#include "sphere/sphere.h"

/* Adds each site's product with its neighbour. */
SMC_INLINE void add_products(const smc_lattice *lattice, const smc_hop *hop, size_t site,
                             size_t count, vfloat *sum) {
    float buffer[SMC_WORD] __attribute__((aligned(SMC_CACHE_LINE)));
    for (int c = 0; c < lattice->model.components; c++) {
        const source from = component_of(lattice, SMC_IN_FLOATS, c);
        const float *own = (const float *)from.spins + site;
        const float *ahead = gather(&from, &lattice->stencil, hop, site, count, NULL, buffer);
#pragma GCC unroll 16
        for (size_t i = 0; i < count; i += LANES)
            sum[i / LANES] += v_load(own + i) * v_load(ahead + i);
    }
}

/* For `count` sites of a word. A site's term is at most 2^24, so their sum fits in 32 bits. */
SMC_INLINE void sum_links(const smc_lattice *lattice, size_t site, size_t count, smc_sums *sums) {
    const smc_hop *hops = smc_hops(&lattice->stencil, site / SMC_WORD);
    for (int shell = 0; shell < lattice->shells; shell++) {
        vfloat sum[SMC_WORD / LANES];
        for (size_t v = 0; v < count / LANES; v++) sum[v] = v_all(0);
        for (int l = 0; l < lattice->links; l++)
            if (lattice->link[l].shell == shell)
                add_products(lattice, smc_ahead(hops, l), site, count, sum);
        vint total = {0};
#pragma GCC unroll 16
        for (size_t v = 0; v < count / LANES; v++) total += v_round(SMC_SUM_SCALE * sum[v]);
        sums->link[shell] += v_small_sum(total);
    }
}

void SMC_KERNEL(sphere_sum)(const smc_lattice *lattice, const smc_modes *modes, smc_span span,
                            smc_sums *sums) {
    for (size_t site = smc_span_first(span); site < smc_span_end(span);) {
        const bool whole = site % SMC_WORD == 0 && site + SMC_WORD <= smc_span_end(span);
        if (whole)
            sum_links(lattice, site, SMC_WORD, sums);
        else
            sum_links(lattice, site, SMC_SEGMENT, sums);
        site += whole ? SMC_WORD : SMC_SEGMENT;
    }
    sum_modes(lattice, modes, span, sums, SMC_IN_FLOATS, false);
}

void SMC_KERNEL(sphere_moments)(const smc_lattice *lattice, const smc_modes *modes,
                                const float *axis, uint32_t word, int32_t moment[][SMC_WORD]) {
    const source from = projection_of(lattice, SMC_IN_FLOATS, axis, lattice->model.components);
    find_moments(lattice, modes, &from, word, moment);
}
