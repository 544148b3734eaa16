/* The sums behind the observables, in the fixed point of lattice/modes.h.
 *
 * A term is at most 2^22 and a batch gives a lane at most 256 terms, so lanes need 32 bits. */
#include "bonds/spins.h"
#include "sums/kernels.h"

/* One component's share of the products over the links of length k + 1. */
SMC_INLINE vfloat link_products(const forward_lines *lines, size_t x, int k, bool potts, int dim) {
    const vfloat here = v_load(lines->here + x);
    vfloat sum = v_all(0);
    for (int mu = 0; mu < dim; mu++) {
        const vfloat ahead = v_load(lines->ahead[mu][k] + x);
        const vfloat term = potts ? v_where(v_equal(here, ahead), v_all(1)) : ahead;
        sum = mu ? sum + term : term;
    }
    return potts ? sum : here * sum;
}

SMC_INLINE void add_links(const forward_lines *lines, size_t x, size_t pitch, vfloat scale,
                          vint total[SMC_REACH], bool potts, int n, int dim) {
    vfloat sum[SMC_REACH];
    for (int k = 0; k < SMC_REACH; k++) sum[k] = link_products(lines, x, k, potts, dim);
    for (int c = 1; c < n; c++)
        for (int k = 0; k < SMC_REACH; k++)
            sum[k] += link_products(lines, x + (size_t)c * pitch, k, potts, dim);
    for (int k = 0; k < SMC_REACH; k++) total[k] += v_round(scale * sum[k]);
}

SMC_INLINE void sum_links(const smc_lattice *lattice, const smc_batch *batch, smc_sums *sums,
                          bool potts, int n, int dim) {
    vint total[SMC_REACH] = {{0}};
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        const forward_lines lines = lines_ahead(lattice, span.row, dim);
        const size_t end = span_end(lattice, span);
        size_t x = (size_t)span.begin * SMC_SEGMENT;
        for (; x + LANES <= end; x += LANES)
            add_links(&lines, x, lattice->pitch, v_all(SMC_SUM_SCALE), total, potts, n, dim);
        if (x < end)
            add_links(&lines, x, lattice->pitch, on_sites(lattice, x, SMC_SUM_SCALE), total, potts,
                      n, dim);
    }
    for (int k = 0; k < SMC_REACH; k++) sums->link[k] += v_sum(total[k]);
}

SMC_INLINE float row_wave(const smc_lattice *lattice, const smc_modes *modes, uint32_t row, int m) {
    return modes->wave[m][lattice->row[row].coordinate[(m - SMC_FIRST_ROW_MODE) / 2]];
}

/* Channels are summed a few at a time: as many as keep their totals in registers. */
enum { MOST_TOGETHER = 4 };

/* A Potts channel is 1 at the sites of its colour and 0 elsewhere. */
SMC_INLINE void add_modes(const float *spin, size_t pitch, const float *cosine, const float *sine,
                          vfloat scale, int first, int together, vint total[][SMC_FIRST_ROW_MODE],
                          bool potts) {
    for (int c = 0; c < together; c++) {
        const vfloat scaled = potts
                                  ? v_where(v_equal(v_load(spin), v_all((float)(first + c))), scale)
                                  : v_load(spin + (size_t)c * pitch) * scale;
        total[c][0] += v_round(scaled);
        total[c][1] += v_round(scaled * v_load(cosine));
        total[c][2] += v_round(scaled * v_load(sine));
    }
}

SMC_INLINE void sum_channels(const smc_lattice *lattice, const smc_modes *modes,
                             const smc_batch *batch, int first, int together, smc_sums *sums,
                             bool potts, int count) {
    vint total[MOST_TOGETHER][SMC_FIRST_ROW_MODE] = {{{0}}};
    /* A batch's sum is at most 2^30, so its products with the row waves fit as well. */
    int64_t sum[MOST_TOGETHER][SMC_MAX_MODES];
    for (int c = 0; c < together; c++)
        for (int m = 0; m < count; m++) sum[c][m] = 0;
    const size_t pitch = lattice->pitch;
    for (uint32_t i = 0; i < batch->count; i++) {
        const smc_span span = batch->span[i];
        const float *line =
            smc_lattice_line(lattice, span.row) + (potts ? 0 : (size_t)first * pitch);
        const size_t end = span_end(lattice, span);
        size_t x = (size_t)span.begin * SMC_SEGMENT;
        for (; x + LANES <= end; x += LANES)
            add_modes(line + x, pitch, modes->wave[1] + x, modes->wave[2] + x, v_all(SMC_SUM_SCALE),
                      first, together, total, potts);
        if (x < end)
            add_modes(line + x, pitch, modes->wave[1] + x, modes->wave[2] + x,
                      on_sites(lattice, x, SMC_SUM_SCALE), first, together, total, potts);
#pragma GCC unroll 4
        for (int c = 0; c < together; c++) {
            const int64_t row_total = v_small_sum(total[c][0]);
            total[c][0] = (vint){0};
            sum[c][0] += row_total;
            for (int m = SMC_FIRST_ROW_MODE; m < count; m++)
                sum[c][m] += row_total *
                             (int64_t)(row_wave(lattice, modes, span.row, m) * SMC_ROW_WAVE_SCALE);
        }
    }
#pragma GCC unroll 4
    for (int c = 0; c < together; c++) {
        for (int m = 1; m < SMC_FIRST_ROW_MODE; m++) sum[c][m] = v_small_sum(total[c][m]);
        for (int m = 0; m < count; m++) sums->mode[(first + c) * count + m] += sum[c][m];
    }
}

SMC_INLINE void sum_batch(const smc_lattice *lattice, const smc_modes *modes,
                          const smc_batch *batch, smc_sums *sums, bool potts, int n, int dim) {
    const int count = 1 + 2 * dim;
    const int channels = potts ? lattice->model.colours : n;
    const int together =
        __builtin_constant_p(channels) && channels <= MOST_TOGETHER ? channels : MOST_TOGETHER;
    sum_links(lattice, batch, sums, potts, n, dim);
    int c = 0;
    for (; c + together <= channels; c += together)
        sum_channels(lattice, modes, batch, c, together, sums, potts, count);
    for (; c < channels; c++) sum_channels(lattice, modes, batch, c, 1, sums, potts, count);
}

void SMC_KERNEL(sum)(const smc_lattice *lattice, const smc_modes *modes, const smc_batch *batch,
                     smc_sums *sums) {
    const smc_model *model = &lattice->model;
    if (model->colours && model->dim == 2)
        sum_batch(lattice, modes, batch, sums, true, 1, 2);
    else if (model->colours)
        sum_batch(lattice, modes, batch, sums, true, 1, model->dim);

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
            const vfloat wave = m == 0                   ? v_all(1)
                                : m < SMC_FIRST_ROW_MODE ? v_load(modes->wave[m] + x)
                                                         : v_all(row_wave(lattice, modes, row, m));
            const vint term = v_round(scaled * wave);
            memcpy(&moment[m][x - first], &term, sizeof term);
        }
    }
}
