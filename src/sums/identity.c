/* The self-check: integrating by parts on the sphere gives, for the local field h = beta H,
 *
 *     < beta |H - (phi.H) phi|^2 - (N - 1) phi.H > = 0.
 */
#include "bonds/spins.h"
#include "sums/kernels.h"

/* 256 N, far beyond any term in equilibrium, and small enough for 32-bit lanes. */
#define LARGEST_TERM 0x1p22F

typedef struct {
    forward_lines forward;
    const float *behind[SMC_MAX_DIM][SMC_REACH];
} all_lines;

SMC_INLINE all_lines lines_around(const smc_lattice *lattice, uint32_t row, int dim) {
    all_lines lines;
    lines.forward = lines_ahead(lattice, row, dim);
    for (int k = 0; k < SMC_REACH; k++) {
        lines.behind[0][k] = lines.forward.here - k - 1;
        for (int mu = 1; mu < dim; mu++)
            lines.behind[mu][k] = smc_lattice_line(lattice, lattice->row[row].down[mu - 1][k]);
    }
    return lines;
}

SMC_INLINE vfloat site_terms(const all_lines *lines, size_t x, size_t pitch, float beta,
                             const float coupling[SMC_REACH], int n, int dim) {
    vfloat field[SMC_MAX_COMPONENTS];
    vfloat along = v_all(0);
    for (int c = 0; c < n; c++) {
        const size_t at = x + (size_t)c * pitch;
        field[c] = v_all(0);
        for (int k = 0; k < SMC_REACH; k++) {
            vfloat sum = v_all(0);
            for (int mu = 0; mu < dim; mu++)
                sum += v_load(lines->forward.ahead[mu][k] + at) + v_load(lines->behind[mu][k] + at);
            field[c] += coupling[k] * sum;
        }
        along += field[c] * v_load(lines->forward.here + at);
    }
    vfloat across = v_all(0);
    for (int c = 0; c < n; c++) {
        const vfloat part = field[c] - along * v_load(lines->forward.here + x + (size_t)c * pitch);
        across += part * part;
    }
    return beta * across - (float)(n - 1) * along;
}

SMC_INLINE int64_t identity_batch(const smc_lattice *lattice, const smc_batch *batch, int n,
                                  int dim) {
    double scaled[SMC_REACH];
    const float beta = (float)smc_model_scaled(&lattice->model, scaled);
    const float coupling[SMC_REACH] = {(float)scaled[0], (float)scaled[1]};
    const float scale = (float)(1 / smc_identity_unit(&lattice->model));
    vint total = {0};
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        const all_lines lines = lines_around(lattice, span.row, dim);
        for (size_t x = (size_t)span.begin * SMC_SEGMENT; x < span_end(lattice, span); x += LANES) {
            const vfloat term = on_sites(lattice, x, scale) *
                                site_terms(&lines, x, lattice->pitch, beta, coupling, n, dim);
            total += v_round(v_min(term, v_all(LARGEST_TERM)));
        }
    }
    return v_sum(total);
}

int64_t SMC_KERNEL(identity)(const smc_lattice *lattice, const smc_batch *batch) {
    return SMC_SPECIALISE(lattice->model, identity_batch, lattice, batch);
}
