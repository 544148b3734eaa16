/* Flipping the marked sites. */
#include "bonds/kernels.h"
#include "bonds/spins.h"
#include "simd/vector_math.h"

/* phi - 2 (r.phi) r, put back on the sphere so that rounding errors cannot pile up. */
SMC_INLINE void reflect(float *spin, size_t pitch, const float *axis, vmask marked, int n) {
    const vfloat along = project(spin, pitch, axis, n);
    vfloat image[SMC_MAX_COMPONENTS];
    image[0] = v_load(spin) - (along + along) * axis[0];
    vfloat square = image[0] * image[0];
#pragma GCC unroll 4
    for (int c = 1; c < n; c++) {
        image[c] = v_load(spin + (size_t)c * pitch) - (along + along) * axis[c];
        square += image[c] * image[c];
    }
    const vfloat scale = v_renormaliser(square);
#pragma GCC unroll 4
    for (int c = 0; c < n; c++, spin += pitch)
        v_store(spin, v_select(marked, image[c] * scale, v_load(spin)));
}

SMC_INLINE void flip_batch(const smc_lattice *lattice, const smc_rule *rule, const smc_batch *batch,
                           const uint64_t *flips, bool potts, int n) {
    const size_t pitch = lattice->pitch;
    float axis[SMC_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) axis[c] = rule->axis[c];
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        float *line = smc_lattice_line(lattice, span.row);
        const uint64_t *row_flips = flips + (size_t)span.row * lattice->row_words;
        for (size_t x = (size_t)span.begin * SMC_SEGMENT, end = span_end(lattice, span); x < end;
             x += LANES) {
            const vmask marked = v_mask((uint32_t)(row_flips[x / SMC_WORD] >> x % SMC_WORD));
            if (potts)
                v_store(line + x,
                        v_select(marked, partner_colour(rule, v_load(line + x)), v_load(line + x)));
            else
                reflect(line + x, pitch, axis, marked, n);
        }
    }
}

void SMC_KERNEL(flip)(const smc_lattice *lattice, const smc_rule *rule, const smc_batch *batch,
                      const uint64_t *flips) {
    const int n = lattice->model.components;
    if (lattice->model.colours)
        flip_batch(lattice, rule, batch, flips, true, 1);
    else if (n == 2)
        flip_batch(lattice, rule, batch, flips, false, 2);
    else if (n == 3)
        flip_batch(lattice, rule, batch, flips, false, 3);
    else if (n == 4)
        flip_batch(lattice, rule, batch, flips, false, 4);
    else
        flip_batch(lattice, rule, batch, flips, false, n);
}
