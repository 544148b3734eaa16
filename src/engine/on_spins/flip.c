/* Reflecting the marked sites. */
#include "engine/lattice/gather.h"
#include "engine/on_spins/on_spins.h"
#include "support/simd/vector_math.h"

/* phi - 2 (r.phi) r, put back on the sphere so that rounding errors cannot pile up. */
SMC_INLINE void reflect(float *spin, size_t pitch, const float *axis, vmask marked, int n) {
    const vfloat along = read_sites(&(source){SMC_IN_FLOATS, spin, pitch, axis, n}, 0, true);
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

SMC_INLINE void flip_span(const smc_lattice *lattice, const smc_rule *rule, smc_span span,
                          const uint64_t *moves, int n) {
    const size_t pitch = lattice->pitch;
    float *spins = smc_lattice_floats(lattice);
    float axis[SMC_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) axis[c] = rule->axis[c];
    for (size_t site = smc_span_first(span); site < smc_span_end(span); site += SMC_SEGMENT) {
        const uint32_t marks = ((const smc_segment_bits *)moves)[site / SMC_SEGMENT];
#pragma GCC unroll 2
        for (int v = 0; v < SMC_SEGMENT / LANES; v++)
            reflect(spins + site + (ptrdiff_t)v * LANES, pitch, axis, v_mask_part(marks, v), n);
    }
}

void SMC_KERNEL(on_spins_flip)(const smc_lattice *lattice, const smc_rule *rule, smc_span span,
                               const uint64_t *moves) {
    SMC_SPECIALISE(lattice->model.components, flip_span, lattice, rule, span, moves);
}
