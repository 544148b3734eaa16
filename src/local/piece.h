/* Local updates along a row: deal a piece into its four sublattices, sample each in turn from full
 * vectors, and put the piece back together. Written once, for any storage and sampler. */
#ifndef SMC_LOCAL_PIECE_H
#define SMC_LOCAL_PIECE_H

#include "local/draws.h"

/* Site x of the piece is at [component][x % 4][x / 4]; the padding takes x = -2, -1 and those
 * just past the end. */
enum { GROUP = SMC_SUBLATTICES * LANES };

typedef struct {
    float spin[SMC_MAX_COMPONENTS * SMC_SITES_PITCH];
    float around[SMC_MAX_COMPONENTS * SMC_SITES_PITCH];
} __attribute__((aligned(SMC_CACHE_LINE))) workspace;

typedef struct {
    const smc_lattice *lattice;
    const smc_sampler *sampler;
    const smc_row *row;
    uint32_t first, length;
    /* Known when the kernel is compiled. `listed`: the sampler needs the neighbours themselves. */
    smc_storage storage;
    bool listed;
    int n;
} piece_view;

SMC_INLINE ptrdiff_t place_of(int x) {
    const size_t shifted = (size_t)x + SMC_SUBLATTICES;
    return (ptrdiff_t)(shifted % SMC_SUBLATTICES * SMC_SUBLATTICE_PITCH +
                       shifted / SMC_SUBLATTICES) -
           1;
}

SMC_INLINE void deal(const vfloat in[SMC_SUBLATTICES], float *out) {
    vfloat half[SMC_SUBLATTICES];
    vfloat part[SMC_SUBLATTICES];
    v_unzip(in[0], in[1], &half[0], &half[2]);
    v_unzip(in[2], in[3], &half[1], &half[3]);
    v_unzip(half[0], half[1], &part[0], &part[2]);
    v_unzip(half[2], half[3], &part[1], &part[3]);
    for (size_t j = 0; j < SMC_SUBLATTICES; j++) v_store(out + j * SMC_SUBLATTICE_PITCH, part[j]);
}

SMC_INLINE void collect(const float *in, vfloat out[SMC_SUBLATTICES]) {
    vfloat half[SMC_SUBLATTICES];
    vfloat part[SMC_SUBLATTICES];
    for (size_t j = 0; j < SMC_SUBLATTICES; j++) part[j] = v_load(in + j * SMC_SUBLATTICE_PITCH);
    v_zip(part[0], part[2], &half[0], &half[1]);
    v_zip(part[1], part[3], &half[2], &half[3]);
    v_zip(half[0], half[2], &out[0], &out[1]);
    v_zip(half[1], half[3], &out[2], &out[3]);
}

/* Component c of the spin at place x of the row that starts at `site`, perhaps beyond its ends. */
SMC_INLINE float value_in_row(const piece_view *p, size_t site, int c, int64_t x) {
    const float sign = smc_boundary_sign(&p->lattice->model, 0, &x);
    return sign == 0 ? p->lattice->model.kind->absent
                     : sign * smc_lattice_value(p->lattice, c, site + (size_t)x);
}

/* Reads no further than it must: another thread may be writing there. */
SMC_INLINE void copy_sites(const piece_view *p, size_t site, int c, size_t count, float *out) {
    if (p->storage == SMC_IN_BYTES) {
        const int8_t *from = smc_lattice_bytes_of(p->lattice) + site;
        size_t i = 0;
        for (; i + LANES <= count; i += LANES) v_store(out + i, v_float(v_load_bytes(from + i)));
        for (; i < count; i++) out[i] = from[i];
        return;
    }
    const float *from = smc_lattice_floats(p->lattice) + (size_t)c * p->lattice->pitch + site;
    for (size_t i = 0; i < count; i += LANES)
        v_store(out + i, i + LANES <= count ? v_load(from + i) : v_load_first(from + i, count - i));
}

/* Component c along the piece, `step` sites on in the row that starts at `site`, times `sign`. It
 * is padded to whole groups: in place if it can be, and otherwise in `buffer`. */
SMC_INLINE const float *row_values(const piece_view *p, size_t site, int c, int step, float sign,
                                   float *buffer) {
    const size_t padded = smc_divide_up(p->length, GROUP) * GROUP;
    const int64_t first = (int64_t)p->first + step;
    const int64_t begin = SMC_MAX(first, 0);
    const int64_t end = SMC_MIN(first + p->length, (int64_t)p->lattice->model.side[0]);
    if (p->storage == SMC_IN_FLOATS && sign == 1 && end - begin == (int64_t)padded)
        return smc_lattice_floats(p->lattice) + (size_t)c * p->lattice->pitch + site + first;
    for (size_t i = padded - GROUP; i < padded; i += LANES) v_store(buffer + i, v_all(0));
    if (begin < end)
        copy_sites(p, site + (size_t)begin, c, (size_t)(end - begin), buffer + (begin - first));
    for (int64_t x = first; x < SMC_MIN(begin, first + p->length); x++)
        buffer[x - first] = value_in_row(p, site, c, x);
    for (int64_t x = SMC_MAX(end, first); x < first + p->length; x++)
        buffer[x - first] = value_in_row(p, site, c, x);
    for (size_t i = 0; sign != 1 && i < padded; i += LANES)
        v_store(buffer + i,
                sign == 0 ? v_all(p->lattice->model.kind->absent) : -v_load(buffer + i));
    return buffer;
}

SMC_INLINE void deal_line(const float *line, size_t length, float *out) {
    for (size_t x = 0; x < length; x += GROUP) {
        vfloat in[SMC_SUBLATTICES];
        for (size_t v = 0; v < SMC_SUBLATTICES; v++) in[v] = v_load(line + x + v * LANES);
        deal(in, out + x / SMC_SUBLATTICES);
    }
}

/* `first` is the address of the piece's first site. */
SMC_INLINE void put_sites(const piece_view *p, void *first, size_t x, vfloat value, size_t count) {
    if (p->storage == SMC_IN_BYTES) {
        int8_t *to = (int8_t *)first + x;
        if (count >= LANES) v_store_bytes(to, v_round(value));
        for (size_t i = 0; count < LANES && i < count; i++) to[i] = (int8_t)value[i];
    } else if (count >= LANES) {
        v_store((float *)first + x, value);
    } else {
        v_store_first((float *)first + x, value, count);
    }
}

SMC_INLINE void collect_line(const piece_view *p, const float *in, int c) {
    const size_t site = p->row->site + p->first;
    void *first = p->storage == SMC_IN_BYTES
                      ? (void *)(smc_lattice_bytes_of(p->lattice) + site)
                      : smc_lattice_floats(p->lattice) + (size_t)c * p->lattice->pitch + site;
    vfloat out[SMC_SUBLATTICES];
    size_t x = 0;
    for (; x + GROUP <= p->length; x += GROUP, in += LANES) {
        collect(in, out);
        for (size_t v = 0; v < SMC_SUBLATTICES; v++)
            put_sites(p, first, x + v * LANES, out[v], LANES);
    }
    if (x < p->length) collect(in, out);
    for (size_t v = 0; x < p->length; v++, x += LANES)
        put_sites(p, first, x, out[v], p->length - x);
}

/* The neighbours in other rows, or their field. */
SMC_INLINE void deal_surroundings(const piece_view *p, int c, float *around) {
    float buffer[SMC_MAX_LINKS][2][SMC_PIECE + 2 * LANES] __attribute__((aligned(SMC_CACHE_LINE)));
    const float *end[SMC_MAX_LINKS][2];
    float coupling[SMC_MAX_LINKS];
    const int links = p->sampler->links_across;
    for (int k = 0; k < links; k++) {
        const int l = p->sampler->across[k];
        const int step = p->lattice->link[l].offset[0];
        coupling[k] = p->sampler->coupling[l];
        for (int way = 0; way < 2; way++) {
            end[k][way] = row_values(p, p->row->beside[l][way], c, way ? -step : step,
                                     p->row->sign[l][way], buffer[k][way]);
            if (p->listed) deal_line(end[k][way], p->length, around + slot(2 * l + way, 0));
        }
    }
    const vfloat external = v_all(c == 0 ? p->sampler->field : 0);
    for (size_t x = 0; !p->listed && x < p->length; x += GROUP) {
        vfloat field[SMC_SUBLATTICES] = {external, external, external, external};
        for (int k = 0; k < links; k++)
            for (size_t v = 0; v < SMC_SUBLATTICES; v++)
                field[v] += coupling[k] *
                            (v_load(end[k][0] + x + v * LANES) + v_load(end[k][1] + x + v * LANES));
        deal(field, around + slot(c, x / SMC_SUBLATTICES));
    }
}

/* Fetches the neighbour at x, just outside the piece; on a short ring it is in the piece itself. */
SMC_INLINE void fetch_outside(const piece_view *p, float *spin, int x) {
    int64_t place = (int64_t)p->first + x;
    const float sign = smc_boundary_sign(&p->lattice->model, 0, &place);
    const bool inside = (uint64_t)(place - p->first) < p->length;
    const float *from = spin + place_of(inside ? (int)(place - p->first) : 0);
    for (int c = 0; c < p->n; c++) {
        const float value = inside ? from[slot(c, 0)]
                                   : smc_lattice_value(p->lattice, c, p->row->site + (size_t)place);
        (spin + place_of(x))[slot(c, 0)] =
            sign == 0 ? p->lattice->model.kind->absent : sign * value;
    }
}

/* Completes the surroundings of sublattice j with its neighbours in the row. */
SMC_INLINE void add_row_neighbours(const piece_view *p, float *spin, int j, uint32_t count,
                                   float *around) {
    const int last = j + SMC_SUBLATTICES * ((int)count - 1);
#pragma GCC unroll 2
    for (int k = 1; k <= SMC_REACH; k++) {
        const int l = p->sampler->along[k - 1];
        if (l < 0) continue;
        if (j - k < 0) fetch_outside(p, spin, j - k);
        if (last + k >= (int)p->length) fetch_outside(p, spin, last + k);
        const float *const end[2] = {spin + place_of(j + k), spin + place_of(j - k)};
        const vfloat coupling = v_all(p->sampler->coupling[l]);
        for (size_t i = 0; i < count; i += LANES) {
            for (int way = 0; p->listed && way < 2; way++)
                v_store(around + slot(2 * l + way, i), v_load(end[way] + i));
#pragma GCC unroll 4
            for (int c = 0; c < p->n; c++)
                if (!p->listed)
                    v_store(around + slot(c, i),
                            v_load(around + slot(c, i)) + coupling * (v_load(end[0] + slot(c, i)) +
                                                                      v_load(end[1] + slot(c, i))));
        }
    }
}

/* As smc_piece_kernel. */
SMC_INLINE void update_piece(const smc_sampler *sampler, const smc_row *row, uint32_t piece,
                             workspace *work, smc_sample_kernel *sample, smc_storage storage,
                             bool listed, int n) {
    const uint32_t width = sampler->lattice->model.side[0];
    const uint32_t grouped = width - width % SMC_SUBLATTICES;
    const uint32_t first = SMC_MIN(piece * SMC_PIECE, grouped);
    const piece_view p = {sampler->lattice,
                          sampler,
                          row,
                          first,
                          first < grouped ? SMC_MIN(SMC_PIECE, grouped - first) : width - grouped,
                          storage,
                          listed,
                          n};
    const uint32_t count = (p.length + SMC_SUBLATTICES - 1) / SMC_SUBLATTICES;
    const uint32_t first_block =
        (row->number * smc_row_pieces(p.lattice) + piece) * (SMC_MOST_SITES / SMC_BLOCK_WORDS);
    float *spin = work->spin;
    for (int c = 0; c < n; c++) {
        float buffer[SMC_PIECE + 2 * LANES];
        deal_line(row_values(&p, row->site, c, 0, 1, buffer), p.length, spin + slot(c, 0));
        /* Lanes past the last site read one element further, and must not find a slow denormal. */
        const size_t end = (count + LANES - 1) / LANES * (size_t)LANES;
        spin[slot(c, end)] = spin[slot(c, end + SMC_SUBLATTICE_PITCH)] = 0;
        deal_surroundings(&p, c, work->around);
    }
    for (uint32_t j = 0; j < SMC_MIN(SMC_SUBLATTICES, p.length); j++) {
        float *around = work->around + (size_t)j * SMC_SUBLATTICE_PITCH;
        add_row_neighbours(&p, spin, (int)j, count, around);
        const smc_sites sites = {spin + (size_t)j * SMC_SUBLATTICE_PITCH, around, count,
                                 first_block, j};
        sample(sampler, &sites);
    }
    for (int c = 0; c < n; c++) collect_line(&p, spin + slot(c, 0), c);
}

#endif
