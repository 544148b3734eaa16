/* The sums behind the helicity modulus. */
#include "engine/lattice/gather.h"
#include "engine/on_spins/on_spins.h"

static void add_link(const smc_lattice *lattice, int link, size_t word, vint *product,
                     vint *current) {
    const int n = lattice->model.components;
    const smc_neighbours *neighbours =
        smc_ahead(smc_word_neighbours(&lattice->stencil, word), link);
    float buffer[SMC_MAX_COMPONENTS][SMC_WORD];
    const float *own[SMC_MAX_COMPONENTS];
    const float *end[SMC_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) {
        const source from = component_of(lattice, SMC_IN_FLOATS, c);
        own[c] = (const float *)from.spins + word * SMC_WORD;
        end[c] = gather(&from, &lattice->stencil, neighbours, word * SMC_WORD, SMC_WORD, buffer[c]);
    }
    for (int a = 0; a < n; a++) {
        const int b = (a + 1) % n;
        for (size_t i = 0; i < SMC_WORD; i += LANES) {
            const vfloat scaled = SMC_SUM_SCALE * v_load(own[a] + i);
            *product += v_round(scaled * v_load(end[a] + i));
            current[a] += v_round(scaled * v_load(end[b] + i) -
                                  SMC_SUM_SCALE * v_load(own[b] + i) * v_load(end[a] + i));
        }
    }
}

void SMC_KERNEL(currents)(const smc_lattice *lattice, smc_span span, smc_currents *sums) {
    for (int l = 0; l < lattice->coupled; l++) {
        vint product = {0};
        vint current[SMC_MAX_COMPONENTS] = {{0}};
        for (size_t word = span.begin / SMC_WORD_SEGMENTS; word < span.end / SMC_WORD_SEGMENTS;
             word++)
            add_link(lattice, l, word, &product, current);
        sums->product[l] += v_sum(product);
        for (int a = 0; a < smc_current_planes(&lattice->model); a++)
            sums->current[l][a] += v_sum(current[a]);
    }
}
