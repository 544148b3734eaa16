/* Comparing and flipping the spins of a word, a vector of bytes at a time. */
#ifndef SMC_ISING_POTTS_BYTES_H
#define SMC_ISING_POTTS_BYTES_H

#include "engine/ising_potts/ising_potts.h"
#include "support/simd/simd.h"

/* What a flip makes of each spin. */
SMC_INLINE vbytes flipped(const smc_model *model, int pairing, vbytes spin) {
    if (model->kind == &smc_ising) return -spin;
    const int8_t ring = (int8_t)smc_potts_pairings(model->channels);
    vbytes partner = (int8_t)pairing - spin;
    partner += (partner < 0) & ring;
    if (ring == model->channels) return partner;
    const int8_t left_over = (int8_t)((pairing % 2 ? pairing + ring : pairing) / 2);
    partner = v_select_bytes(partner == spin, ring + (vbytes){0}, partner);
    return v_select_bytes(spin == ring, left_over + (vbytes){0}, partner);
}

SMC_INLINE uint64_t equal_bytes(const int8_t *a, const int8_t *b) {
    uint64_t equal = 0;
    for (int i = 0; i < SMC_WORD; i += BYTE_LANES)
        equal |= v_byte_bits(v_load_all_bytes(a + i) == v_load_all_bytes(b + i)) << i;
    return equal;
}

/* The sites of a word whose neighbour equals `wanted`. Only Ising spins change sign at an edge. */
SMC_INLINE uint64_t neighbours_equal(const smc_lattice *lattice, const smc_neighbours *neighbours,
                                     size_t word, const int8_t *wanted) {
    const int8_t *own = smc_lattice_bytes_of(lattice) + word * SMC_WORD;
    if (neighbours->plain) return equal_bytes(wanted, own + neighbours->main.shift);
    if (neighbours->two_shifts) {
        const smc_shift_group *second = lattice->stencil.other + neighbours->first_other;
        return (equal_bytes(wanted, own + neighbours->main.shift) & neighbours->main.sites) |
               (equal_bytes(wanted, own + second->shift) & second->sites);
    }
    uint64_t equal = 0;
    for (uint32_t i = 0; i <= neighbours->others; i++) {
        const smc_shift_group *group = smc_shift_group_at(&lattice->stencil, neighbours, i);
        equal |= (equal_bytes(wanted, own + group->shift) ^ (group->sign < 0 ? UINT64_MAX : 0)) &
                 group->sites;
    }
    return equal;
}

#endif
