/* The sums behind the observables, in the fixed point of lattice/modes.h. Links are counts of bits.
 */
#include "discrete/bytes.h"
#include "lattice/mode_sums.h"

SMC_INLINE void sum_links(const smc_lattice *lattice, size_t word, uint64_t sites, smc_sums *sums) {
    const smc_hop *hops = smc_hops(&lattice->stencil, word);
    const int breaking = (int)lattice->model.kind->breaking;
    for (int l = 0; l < lattice->links; l++) {
        const smc_hop *hop = smc_ahead(hops, l);
        const uint64_t present = sites & hop->covered;
        const uint64_t unequal =
            present &
            ~neighbours_equal(lattice, hop, word, smc_lattice_bytes_of(lattice) + word * SMC_WORD);
        sums->link[lattice->link[l].shell] +=
            (int64_t)SMC_SUM_SCALE *
            (__builtin_popcountll(present) - breaking * __builtin_popcountll(unequal));
    }
}

void SMC_KERNEL(discrete_sum)(const smc_lattice *lattice, const smc_modes *modes, smc_span span,
                              smc_sums *sums) {
    for (size_t site = smc_span_first(span), count = 0; site < smc_span_end(span); site += count) {
        count = SMC_MIN(SMC_WORD - site % SMC_WORD, smc_span_end(span) - site);
        sum_links(lattice, site / SMC_WORD, UINT64_MAX >> (SMC_WORD - count) << site % SMC_WORD,
                  sums);
    }
    if (lattice->model.kind == &smc_potts)
        sum_modes(lattice, modes, span, sums, SMC_IN_BYTES, true);
    else
        sum_modes(lattice, modes, span, sums, SMC_IN_BYTES, false);
}

void SMC_KERNEL(discrete_moments)(const smc_lattice *lattice, const smc_modes *modes,
                                  const float *axis, uint32_t word, int32_t moment[][SMC_WORD]) {
    const source from = projection_of(lattice, SMC_IN_BYTES, axis, 1);
    find_moments(lattice, modes, &from, word, moment);
}
