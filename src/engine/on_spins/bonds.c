#include "engine/bonds/segments.h"
#include "engine/on_spins/on_spins.h"

void SMC_KERNEL(on_spins_bonds)(const smc_rule *rule, smc_tile words, const smc_bonds *bonds) {
    SMC_SPECIALISE(bonds->lattice->model.components, draw_bonds, rule, words, bonds, SMC_IN_FLOATS);
}

void SMC_KERNEL(on_spins_segment_bonds)(const smc_rule *rule, const uint32_t *segment, size_t count,
                                        const smc_bonds *bonds) {
    SMC_SPECIALISE(bonds->lattice->model.components, draw_segments, rule, segment, count, bonds,
                   SMC_IN_FLOATS);
}
