/* The sums behind the observables, in the fixed point of lattice/modes.h.
 *
 * A term is at most 2^22 and a batch gives a lane at most 256 terms, so lanes need 32 bits. */
#include "kernels/kernels.h"
#include "kernels/spins.h"

SMC_INLINE vfloat link_products(const forward_lines *lines, size_t x, size_t pitch, int k,
                                bool potts, int n, int dim) {
    vfloat sum = v_all(0);
    if (potts) {
        for (int mu = 0; mu < dim; mu++)
            sum += v_where(v_equal(v_load(lines->here + x), v_load(lines->ahead[mu][k] + x)),
                           v_all(1));
        return sum;
    }
    for (int c = 0; c < n; c++, x += pitch) {
        vfloat ahead = v_load(lines->ahead[0][k] + x);
        for (int mu = 1; mu < dim; mu++) ahead += v_load(lines->ahead[mu][k] + x);
        sum = c ? sum + v_load(lines->here + x) * ahead : v_load(lines->here + x) * ahead;
    }
    return sum;
}

SMC_INLINE void sum_links(const smc_lattice *lattice, const smc_batch *batch, smc_sums *sums,
                          bool potts, int n, int dim) {
    vint total[SMC_REACH] = {{0}};
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        const forward_lines lines = lines_ahead(lattice, span.row, dim);
        for (size_t x = (size_t)span.begin * SMC_SEGMENT; x < span_end(lattice, span); x += LANES) {
            const vfloat scale = on_sites(lattice, x, SMC_SUM_SCALE);
            for (int k = 0; k < SMC_REACH; k++)
                total[k] +=
                    v_round(scale * link_products(&lines, x, lattice->pitch, k, potts, n, dim));
        }
    }
    for (int k = 0; k < SMC_REACH; k++) sums->link[k] += v_sum(total[k]);
}

/* The modes along the other directions are constant in a row. */
SMC_INLINE void row_waves(const smc_lattice *lattice, const smc_modes *modes, uint32_t row,
                          int count, float wave[SMC_MAX_MODES]) {
    for (int m = 3; m < count; m++)
        wave[m] = modes->wave[m][lattice->row[row].coordinate[(m - 3) / 2]];
}

SMC_INLINE vint mode_term(const smc_modes *modes, const float *row_wave, int m, size_t x,
                          vfloat scaled) {
    if (m == 0) return v_round(scaled);
    return v_round(scaled * (m < 3 ? v_load(modes->wave[m] + x) : v_all(row_wave[m])));
}

/* A Potts channel is 1 at the sites of its colour and 0 elsewhere. */
SMC_INLINE void sum_channel(const smc_lattice *lattice, const smc_modes *modes,
                            const smc_batch *batch, int channel, int64_t *out, bool potts,
                            int count) {
    vint total[SMC_MAX_MODES];
    for (int m = 0; m < count; m++) total[m] = (vint){0};
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        const float *line =
            smc_lattice_line(lattice, span.row) + (potts ? 0 : (size_t)channel * lattice->pitch);
        float wave[SMC_MAX_MODES];
        row_waves(lattice, modes, span.row, count, wave);
        for (size_t x = (size_t)span.begin * SMC_SEGMENT; x < span_end(lattice, span); x += LANES) {
            const vfloat scale = on_sites(lattice, x, SMC_SUM_SCALE);
            const vfloat scaled =
                potts ? v_where(v_equal(v_load(line + x), v_all((float)channel)), scale)
                      : v_load(line + x) * scale;
            for (int m = 0; m < count; m++) total[m] += mode_term(modes, wave, m, x, scaled);
        }
    }
    for (int m = 0; m < count; m++) out[m] += v_sum(total[m]);
}

SMC_INLINE void sum_batch(const smc_lattice *lattice, const smc_modes *modes,
                          const smc_batch *batch, smc_sums *sums, bool potts, int n, int dim) {
    const int count = 1 + 2 * dim;
    sum_links(lattice, batch, sums, potts, n, dim);
    for (int c = 0; c < (potts ? lattice->model.colours : n); c++)
        sum_channel(lattice, modes, batch, c, sums->mode + (ptrdiff_t)c * count, potts, count);
}

void SMC_KERNEL(sum)(const smc_lattice *lattice, const smc_modes *modes, const smc_batch *batch,
                     smc_sums *sums) {
    const smc_model *model = &lattice->model;
    if (model->colours && model->dim == 2)
        sum_batch(lattice, modes, batch, sums, true, 1, 2);
    else if (model->colours)
        sum_batch(lattice, modes, batch, sums, true, 1, model->dim);
    else if (model->dim == 3)
        sum_batch(lattice, modes, batch, sums, false, model->components, 3);
    else
        SMC_SPECIALISE(*model, sum_batch, lattice, modes, batch, sums, false);
}

void SMC_KERNEL(moments)(const smc_lattice *lattice, const smc_modes *modes, const float *axis,
                         uint32_t word, int32_t moment[][SMC_WORD]) {
    const uint32_t row = word / lattice->row_words;
    const size_t first = (size_t)(word % lattice->row_words) * SMC_WORD;
    const float *line = smc_lattice_line(lattice, row);
    float wave[SMC_MAX_MODES];
    row_waves(lattice, modes, row, modes->count, wave);
    for (size_t x = first; x < SMC_MIN(first + SMC_WORD, lattice->width); x += LANES) {
        const vfloat scaled =
            SMC_SUM_SCALE * project(line + x, lattice->pitch, axis, lattice->model.components);
        for (int m = 0; m < modes->count; m++) {
            const vint term = mode_term(modes, wave, m, x, scaled);
            memcpy(&moment[m][x - first], &term, sizeof term);
        }
    }
}
