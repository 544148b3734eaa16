#include "engine/bonds/draw.h"
#include "engine/on_spins/on_spins.h"

void SMC_KERNEL(on_spins_bonds)(const smc_rule *rule, smc_tile words, const smc_bonds *bonds) {
    SMC_SPECIALISE(bonds->lattice->model.components, draw_bonds, rule, words, bonds, SMC_IN_FLOATS);
}
