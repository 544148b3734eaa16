/* Reflecting the marked sites, along all axes of a frame in one pass. */
#include "engine/lattice/gather.h"
#include "engine/on_spins/on_spins.h"
#include "support/simd/vector_math.h"

/* phi - 2 sum (r.phi) r over the axes r that are marked. The spin is put back on the sphere, so
 * that rounding errors cannot pile up. One without a mark keeps its bits. */
SMC_INLINE void reflect(float *spin, size_t pitch, float axis[][SMC_MAX_COMPONENTS],
                        const vmask *marked, int count, int n) {
    vfloat twice[SMC_MAX_TOGETHER];
    vmask any = marked[0];
    for (int k = 0; k < count; k++) {
        const vfloat along = read_sites(&(source){SMC_IN_FLOATS, spin, pitch, axis[k], n}, 0, true);
        twice[k] = count > 1 ? v_where(marked[k], along + along) : along + along;
        any |= marked[k];
    }
    vfloat image[SMC_MAX_COMPONENTS];
    vfloat square = -v_all(0); /* which need not be added */
#pragma GCC unroll 4
    for (int c = 0; c < n; c++) {
        image[c] = v_load(spin + (size_t)c * pitch);
        for (int k = 0; k < count; k++) image[c] -= twice[k] * axis[k][c];
        square += image[c] * image[c];
    }
    const vfloat scale = v_renormaliser(square);
#pragma GCC unroll 4
    for (int c = 0; c < n; c++, spin += pitch)
        v_store(spin, v_select(any, image[c] * scale, v_load(spin)));
}

SMC_INLINE void flip_span(const smc_lattice *lattice, const smc_moves *moves, smc_span span,
                          int count, int n) {
    const size_t pitch = lattice->pitch;
    float *spins = smc_lattice_floats(lattice);
    float axis[SMC_MAX_TOGETHER][SMC_MAX_COMPONENTS];
    const smc_segment_bits *marks[SMC_MAX_TOGETHER];
    if (count < 1 || count > SMC_MAX_TOGETHER) __builtin_unreachable();
    for (int k = 0; k < count; k++) {
        marks[k] = (const smc_segment_bits *)moves->plane[k];
        for (int c = 0; c < n; c++) axis[k][c] = moves->rule[k].axis[c];
    }
    for (size_t segment = span.begin; segment < span.end; segment++)
#pragma GCC unroll 2
        for (int v = 0; v < SMC_SEGMENT / LANES; v++) {
            vmask marked[SMC_MAX_TOGETHER];
            for (int k = 0; k < count; k++) marked[k] = v_mask_part(marks[k][segment], v);
            reflect(spins + segment * SMC_SEGMENT + (ptrdiff_t)v * LANES, pitch, axis, marked,
                    count, n);
        }
}

SMC_INLINE void flip_frame(const smc_lattice *lattice, const smc_moves *moves, smc_span span,
                           int n) {
    flip_span(lattice, moves, span, n <= SMC_MAX_TOGETHER ? n : moves->count, n);
}

void SMC_KERNEL(on_spins_flip)(const smc_lattice *lattice, const smc_moves *moves, smc_span span) {
    if (moves->count == 1)
        SMC_SPECIALISE(lattice->model.components, flip_span, lattice, moves, span, 1);
    else
        SMC_SPECIALISE(lattice->model.components, flip_frame, lattice, moves, span);
}
