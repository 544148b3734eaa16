/* The self-check: integrating by parts on the sphere gives, for the local field h = beta H,
 *
 *     < beta |H - (phi.H) phi|^2 - (N - 1) phi.H > = 0.
 */
#include "engine/lattice/gather.h"
#include "engine/on_spins/on_spins.h"

/* 256 N, far beyond any term in equilibrium, and small enough for 32-bit lanes. */
#define LARGEST_TERM 0x1p22F

enum { WORD_VECTORS = SMC_WORD / LANES };

SMC_INLINE void find_field(const smc_sampler *sampler, size_t word, int c,
                           vfloat field[WORD_VECTORS]) {
    const smc_lattice *lattice = sampler->lattice;
    const source from = component_of(lattice, SMC_IN_FLOATS, c);
    float buffer[2][SMC_WORD];
    const smc_neighbours *by_link = smc_word_neighbours(&lattice->stencil, word);
    vfloat sum[WORD_VECTORS];
    for (size_t v = 0; v < WORD_VECTORS; v++) sum[v] = v_all(c == 0 ? sampler->field : 0);
    for (int l = 0; l < lattice->coupled; l++) {
        const float *ahead = gather(&from, &lattice->stencil, smc_ahead(by_link, l),
                                    word * SMC_WORD, SMC_WORD, buffer[0]);
        const float *behind = gather(&from, &lattice->stencil, smc_behind(by_link, l),
                                     word * SMC_WORD, SMC_WORD, buffer[1]);
#pragma GCC unroll 16
        for (size_t v = 0; v < WORD_VECTORS; v++)
            sum[v] +=
                sampler->coupling[l] * (v_load(ahead + v * LANES) + v_load(behind + v * LANES));
    }
#pragma GCC unroll 16
    for (size_t v = 0; v < WORD_VECTORS; v++) field[v] = sum[v];
}

SMC_INLINE vfloat site_terms(const float *spin, size_t pitch, const vfloat *field, float beta,
                             int n) {
    vfloat along = v_all(0);
    for (size_t c = 0; c < (size_t)n; c++)
        along += field[c * WORD_VECTORS] * v_load(spin + c * pitch);
    vfloat across = v_all(0);
    for (size_t c = 0; c < (size_t)n; c++) {
        const vfloat part = field[c * WORD_VECTORS] - along * v_load(spin + c * pitch);
        across += part * part;
    }
    return beta * across - (float)(n - 1) * along;
}

int64_t SMC_KERNEL(identity)(const smc_sampler *sampler, smc_span span) {
    const smc_lattice *lattice = sampler->lattice;
    const vfloat scale = v_all((float)(1 / smc_identity_unit(&lattice->model)));
    vfloat field[SMC_MAX_COMPONENTS * WORD_VECTORS];
    vint total = {0};
    for (size_t word = span.begin / SMC_WORD_SEGMENTS; word < span.end / SMC_WORD_SEGMENTS;
         word++) {
        for (int c = 0; c < sampler->components; c++)
            find_field(sampler, word, c, field + (ptrdiff_t)c * WORD_VECTORS);
        for (size_t v = 0; v < WORD_VECTORS; v++) {
            const vmask on_sites =
                v_mask((uint32_t)(smc_lattice_word_sites(lattice, word) >> v * LANES));
            const vfloat term =
                SMC_SPECIALISE(sampler->components, site_terms,
                               smc_lattice_floats(lattice) + word * SMC_WORD + v * LANES,
                               lattice->pitch, field + v, sampler->beta);
            total += v_round(v_min(v_where(on_sites, scale) * term, v_all(LARGEST_TERM)));
        }
    }
    return v_sum(total);
}
