/* The clusters under the probes of cluster/balance.h. */
#include "cluster/kernels.h"

SMC_INLINE uint32_t coordinate(const smc_probes *probes, const smc_model *model, int mu,
                               uint32_t k) {
    return (uint32_t)((uint64_t)(probes->first[mu] + k * probes->step[mu]) * model->side[mu] >> 32);
}

void SMC_KERNEL(probe)(const smc_forest *forest, const smc_probes *probes, uint32_t begin,
                       uint32_t end, uint32_t *root) {
    const smc_model *model = &forest->lattice->model;
    for (uint32_t k = begin; k < end; k++) {
        uint32_t row = 0;
        for (int mu = model->dim - 1; mu > 0; mu--)
            row = row * model->side[mu] + coordinate(probes, model, mu, k);
        const uint32_t x = coordinate(probes, model, 0, k);
        const smc_runs runs = forest->runs[row * forest->lattice->row_words + x / SMC_WORD];
        const uint64_t in_nodes = runs.nodes | smc_bits_reached(runs.nodes, runs.continued);
        /* Two steps without a branch reach most roots. */
        const uint32_t above = forest->parent[forest->parent[smc_forest_node(forest, row, x)]];
        const uint32_t found = smc_forest_root(forest, above);
        root[k] = in_nodes >> x % SMC_WORD & 1 ? found : SMC_NO_NODE;
    }
}
