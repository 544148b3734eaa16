/* What the kernels share in reading spins. */
#ifndef SMC_BONDS_SPINS_H
#define SMC_BONDS_SPINS_H

#include "bonds/rule.h"
#include "lattice/tiles.h"
#include "simd/simd.h"

/* ahead[mu][k] + x is the spin k + 1 sites from x along mu. */
typedef struct {
    const float *here;
    const float *ahead[SMC_MAX_DIM][SMC_REACH];
} forward_lines;

SMC_INLINE forward_lines lines_ahead(const smc_lattice *lattice, uint32_t row, int dim) {
    forward_lines lines;
    lines.here = smc_lattice_line(lattice, row);
    for (int k = 0; k < SMC_REACH; k++) {
        lines.ahead[0][k] = lines.here + k + 1;
        for (int mu = 1; mu < dim; mu++)
            lines.ahead[mu][k] = smc_lattice_line(lattice, lattice->row[row].up[mu - 1][k]);
    }
    return lines;
}

/* Fetches the spins one row beyond the farthest that `lines` reach: a sweep will soon be there. */
SMC_INLINE void fetch_next_row(const forward_lines *lines, size_t x, size_t pitch, int n, int dim) {
    const uintptr_t farthest = (uintptr_t)(lines->ahead[dim - 1][SMC_REACH - 1] + x);
    for (int c = 0; c < n && dim > 1; c++)
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): as a pointer it could be out of bounds */
        SMC_PREFETCH((const void *)(farthest + (size_t)(n + c) * pitch * sizeof(float)));
}

/* Where a span's sites end, which may be before its last segment does. */
SMC_INLINE size_t span_end(const smc_lattice *lattice, smc_span span) {
    return SMC_MIN((size_t)span.end * SMC_SEGMENT, lattice->width);
}

/* `value` in the lanes from x on that are sites, 0 in the padding. */
SMC_INLINE vfloat on_sites(const smc_lattice *lattice, size_t x, float value) {
    if (x + LANES <= lattice->width) return v_all(value);
    return v_where(v_first_lanes((int64_t)lattice->width - (int64_t)x), v_all(value));
}

/* r.phi */
SMC_INLINE vfloat project(const float *spin, size_t pitch, const float *axis, int n) {
    vfloat sum = v_load(spin) * axis[0];
#pragma GCC unroll 4
    for (int c = 1; c < n; c++) sum += v_load(spin + (size_t)c * pitch) * axis[c];
    return sum;
}

/* smc_potts_partner for each lane. */
SMC_INLINE vfloat partner_colour(const smc_rule *rule, vfloat colour) {
    const int ring = smc_potts_pairings(rule->colours);
    vfloat partner = (float)rule->pairing - colour;
    partner += v_where(v_less(partner, v_all(0)), v_all((float)ring));
    if (ring == rule->colours) return partner;
    const int left_over = (rule->pairing % 2 ? rule->pairing + ring : rule->pairing) / 2;
    partner = v_select(v_equal(partner, colour), v_all((float)ring), partner);
    return v_select(v_equal(colour, v_all((float)ring)), v_all((float)left_over), partner);
}

#endif
