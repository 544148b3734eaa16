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

SMC_INLINE void add_links(const forward_lines *lines, size_t x, size_t pitch, vfloat scale, vint total[SMC_REACH], bool potts, int n, int dim) {
    for (int k = 0; k < SMC_REACH; k++) total[k] += v_round(scale * link_products(lines, x, pitch, k, potts, n, dim));
}

SMC_INLINE void sum_links(const smc_lattice *lattice, const smc_batch *batch, smc_sums *sums, bool potts, int n, int dim) {
    vint total[SMC_REACH] = {{0}};
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        const forward_lines lines = lines_ahead(lattice, span.row, dim);
        const size_t end = span_end(lattice, span);
        size_t x = (size_t)span.begin * SMC_SEGMENT;
        for (; x + LANES <= end; x += LANES) add_links(&lines, x, lattice->pitch, v_all(SMC_SUM_SCALE), total, potts, n, dim);
        if (x < end) add_links(&lines, x, lattice->pitch, on_sites(lattice, x, SMC_SUM_SCALE), total, potts, n, dim);
    }
    for (int k = 0; k < SMC_REACH; k++) sums->link[k] += v_sum(total[k]);
}

SMC_INLINE float row_wave(const smc_lattice *lattice, const smc_modes *modes, uint32_t row, int m) {
    return modes->wave[m][lattice->row[row].coordinate[(m - SMC_FIRST_ROW_MODE) / 2]];
}

/* A Potts channel is 1 at the sites of its colour and 0 elsewhere. */
SMC_INLINE void add_modes(const smc_modes *modes, const float *line, size_t x, vfloat scale, int channel, vint total[SMC_FIRST_ROW_MODE], bool potts) {
    const vfloat scaled = potts ? v_where(v_equal(v_load(line + x), v_all((float)channel)), scale) : v_load(line + x) * scale;
    total[0] += v_round(scaled);
    for (int m = 1; m < SMC_FIRST_ROW_MODE; m++) total[m] += v_round(scaled * v_load(modes->wave[m] + x));
}

SMC_INLINE void sum_channel(const smc_lattice *lattice, const smc_modes *modes, const smc_batch *batch, int channel, smc_int128 *out, bool potts, int count) {
    vint total[SMC_FIRST_ROW_MODE] = {{0}};
    /* A batch's sum is at most 2^30, so its products with the row waves fit as well. */
    int64_t sum[SMC_MAX_MODES] = {0};
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        const float *line = smc_lattice_line(lattice, span.row) + (potts ? 0 : (size_t)channel * lattice->pitch);
        const size_t end = span_end(lattice, span);
        size_t x = (size_t)span.begin * SMC_SEGMENT;
        total[0] = (vint){0};
        for (; x + LANES <= end; x += LANES) add_modes(modes, line, x, v_all(SMC_SUM_SCALE), channel, total, potts);
        if (x < end) add_modes(modes, line, x, on_sites(lattice, x, SMC_SUM_SCALE), channel, total, potts);
        const int64_t row_total = v_small_sum(total[0]);
        sum[0] += row_total;
        for (int m = SMC_FIRST_ROW_MODE; m < count; m++)
            sum[m] += row_total * (int64_t)(row_wave(lattice, modes, span.row, m) * SMC_ROW_WAVE_SCALE);
    }
    for (int m = 1; m < SMC_FIRST_ROW_MODE; m++) sum[m] = v_small_sum(total[m]);
    for (int m = 0; m < count; m++) out[m] += sum[m];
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
    
    for (size_t x = first; x < SMC_MIN(first + SMC_WORD, lattice->width); x += LANES) {
        const vfloat scaled =
            SMC_SUM_SCALE * project(line + x, lattice->pitch, axis, lattice->model.components);
        for (int m = 0; m < modes->count; m++) {
            const vfloat wave = m == 0 ? v_all(1) : m < SMC_FIRST_ROW_MODE ? v_load(modes->wave[m] + x) : v_all(row_wave(lattice, modes, row, m));
const vint term = v_round(scaled * wave);
            memcpy(&moment[m][x - first], &term, sizeof term);
        }
    }
}
