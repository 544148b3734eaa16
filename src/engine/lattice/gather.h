/* Reading spins, and their neighbours, into vectors. */
#ifndef SMC_LATTICE_GATHER_H
#define SMC_LATTICE_GATHER_H

#include "engine/lattice/tiles.h"
#include "support/simd/simd.h"

/* One number for each site: a component or, with an axis, the projection r.phi. Its shape is meant
 * to be known when the kernel is compiled. */
typedef struct {
    smc_storage storage;
    const void *spins;
    size_t pitch;
    const float *axis;
    int n;
} source;

SMC_INLINE source component_of(const smc_lattice *lattice, smc_storage storage, int c) {
    if (storage == SMC_IN_BYTES)
        return (source){storage, smc_lattice_bytes_of(lattice), 0, NULL, 0};
    return (source){storage, smc_lattice_floats(lattice) + (size_t)c * lattice->pitch, 0, NULL, 0};
}

SMC_INLINE source projection_of(const smc_lattice *lattice, smc_storage storage, const float *axis,
                                int n) {
    return (source){storage, component_of(lattice, storage, 0).spins, lattice->pitch, axis, n};
}

SMC_INLINE vfloat read_part(const source *from, ptrdiff_t at) {
    return from->storage == SMC_IN_BYTES ? v_float(v_load_bytes((const int8_t *)from->spins + at))
                                         : v_load((const float *)from->spins + at);
}

/* A projection is rough unless it is asked to be exact. */
SMC_INLINE vfloat read_sites(const source *from, ptrdiff_t site, bool exact) {
    if (from->n == 0) return read_part(from, site);
    vfloat sum = read_part(from, site) * from->axis[0];
#pragma GCC unroll 4
    for (int c = 1; c < from->n; c++) {
        const vfloat part = read_part(from, site + c * (ptrdiff_t)from->pitch);
        sum = exact ? sum + part * from->axis[c] : v_rough_fma(part, v_all(from->axis[c]), sum);
    }
    return sum;
}

/* Puts a shift group's values in their lanes. Most groups have sites in only a few vectors. */
SMC_INLINE void merge_shift_group(const source *from, const smc_shift_group *group, size_t site,
                                  size_t count, float *buffer) {
    const uint64_t sites = group->sites >> site % SMC_WORD & UINT64_MAX >> (SMC_WORD - count);
    const ptrdiff_t first = (ptrdiff_t)site + group->shift;
    const vfloat sign = v_all(group->sign);
    for (uint64_t rest = sites; rest;) {
        const int i = __builtin_ctzll(rest) & -LANES;
        v_store(buffer + i,
                v_select(v_mask((uint32_t)(sites >> i)), sign * read_sites(from, first + i, false),
                         v_load(buffer + i)));
        rest &= ~((uint64_t)ALL_LANES << i);
    }
}

/* Fills `buffer` with the values at the neighbours of `count` sites of one word, with the
 * boundary's sign, and 0 where there is none. `near` may hold those of the main shift group
 * already. */
SMC_INLINE void gather_into(const source *from, const smc_stencil *stencil,
                            const smc_neighbours *neighbours, size_t site, size_t count,
                            const float *near, float *buffer) {
    const ptrdiff_t first = (ptrdiff_t)site + neighbours->main.shift;
    if (near)
        for (size_t i = 0; i < count; i += LANES) v_store(buffer + i, v_load(near + i));
    else
        for (size_t i = 0; i < count; i += LANES)
            v_store(buffer + i, read_sites(from, first + (ptrdiff_t)i, false));
    if (neighbours->plain) return;
    if (SMC_RARELY(neighbours->main.sign < 0 || neighbours->covered != UINT64_MAX))
        for (size_t i = 0; i < count; i += LANES)
            v_store(buffer + i,
                    v_where(v_mask((uint32_t)(neighbours->covered >> (site % SMC_WORD + i))),
                            neighbours->main.sign * v_load(buffer + i)));
    for (uint32_t i = 0; i < neighbours->others; i++)
        merge_shift_group(from, stencil->other + neighbours->first_other + i, site, count, buffer);
}

/* The same, but left in place if they can be. */
SMC_INLINE const float *gather(const source *from, const smc_stencil *stencil,
                               const smc_neighbours *neighbours, size_t site, size_t count,
                               float *buffer) {
    if (from->n == 0 && from->storage == SMC_IN_FLOATS && neighbours->plain)
        return (const float *)from->spins + (ptrdiff_t)site + neighbours->main.shift;
    gather_into(from, stencil, neighbours, site, count, NULL, buffer);
    return buffer;
}

#endif
