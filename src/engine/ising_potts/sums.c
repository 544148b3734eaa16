/* The sums behind the observables, in the units of engine/lattice/modes.h. */
#include "engine/ising_potts/bytes.h"
#include "engine/lattice/mode_sums.h"

/* Whole words, or some sites of one. */
SMC_INLINE int64_t sum_link(const smc_lattice *lattice, int link, smc_span span) {
    const size_t count = SMC_MIN(smc_span_end(span) - smc_span_first(span), SMC_WORD);
    const uint64_t sites = UINT64_MAX >> (SMC_WORD - count) << smc_span_first(span) % SMC_WORD;
    int64_t links = 0;
    int64_t equal = 0;
    for (size_t word = span.begin / SMC_WORD_SEGMENTS; word * SMC_WORD_SEGMENTS < span.end;
         word++) {
        const smc_neighbours *neighbours =
            smc_ahead(smc_word_neighbours(&lattice->stencil, word), link);
        links += __builtin_popcountll(sites & neighbours->covered);
        equal += __builtin_popcountll(
            sites & neighbours_equal(lattice, neighbours, word,
                                     smc_lattice_bytes_of(lattice) + word * SMC_WORD));
    }
    return links - (int64_t)lattice->model.kind->flip_energy * (links - equal);
}

void SMC_KERNEL(ising_potts_sum)(const smc_lattice *lattice, const smc_modes *modes,
                                 smc_spans spans, smc_sums *sums) {
    for (const smc_span *span = spans.begin; span < spans.end; span++)
        for (int l = 0; l < lattice->links; l++)
            sums->link[lattice->link[l].shell] +=
                (int64_t)SMC_SUM_SCALE * sum_link(lattice, l, *span);
    if (lattice->model.kind == &smc_potts)
        sum_modes(lattice, modes, spans, sums, SMC_IN_BYTES, true);
    else
        sum_modes(lattice, modes, spans, sums, SMC_IN_BYTES, false);
}

void SMC_KERNEL(ising_potts_moments)(const smc_lattice *lattice, const smc_modes *modes,
                                     const float *axis, uint32_t word, int32_t moment[][SMC_WORD]) {
    const source from = projection_of(lattice, SMC_IN_BYTES, axis, 1);
    find_moments(lattice, modes, &from, word, moment);
}
