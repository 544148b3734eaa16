/* Local updates along a row: deal a piece into its four sublattices, sample each in turn from
 * full vectors, and put the piece back together. */
#include "local/draws.h"

/* Site x of the piece is at [component][x % 4][x / 4]; the padding takes x = -2, -1 and those
 * just past the end. */
enum { GROUP = SMC_SUBLATTICES * LANES, NEIGHBOURS = 2 * SMC_REACH };

typedef struct {
    float spin[SMC_MAX_COMPONENTS * SMC_SITES_PITCH];
    float around[SMC_MAX_COMPONENTS * SMC_SITES_PITCH];
} __attribute__((aligned(SMC_CACHE_LINE))) workspace;

typedef struct {
    const smc_lattice *lattice;
    const smc_sampler *sampler;
    float *line;
    const float *beside[SMC_MAX_DIM - 1][NEIGHBOURS]; /* in the order of smc_sites.around */
    uint32_t first, length;
} piece_view;

SMC_INLINE ptrdiff_t place_of(int x) {
    const int shifted = x + SMC_SUBLATTICES;
    return (ptrdiff_t)(shifted % SMC_SUBLATTICES) * SMC_SUBLATTICE_PITCH +
           shifted / SMC_SUBLATTICES - 1;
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

SMC_INLINE void deal_line(const float *line, size_t length, float *out) {
    for (size_t x = 0; x < length; x += GROUP) {
        vfloat in[SMC_SUBLATTICES];
        for (size_t v = 0; v < SMC_SUBLATTICES; v++)
            in[v] = x + v * LANES < length ? v_load(line + x + v * LANES) : v_all(0);
        deal(in, out + x / SMC_SUBLATTICES);
    }
}

SMC_INLINE void collect_line(const float *in, size_t length, float *line) {
    for (size_t x = 0; x < length; x += GROUP) {
        vfloat out[SMC_SUBLATTICES];
        collect(in + x / SMC_SUBLATTICES, out);
        for (size_t v = 0, at = x; v < SMC_SUBLATTICES && at < length; v++, at += LANES) {
            if (at + LANES <= length)
                v_store(line + at, out[v]);
            else
                v_store_first(line + at, out[v], length - at);
        }
    }
}

/* The field that the other rows exert at x. */
SMC_INLINE vfloat field_of_rows(const piece_view *p, size_t x, int dim) {
    vfloat sum[SMC_REACH] = {{0}};
    for (int mu = 1; mu < dim; mu++)
        for (size_t k = 0; k < SMC_REACH; k++) {
            const vfloat pair =
                v_load(p->beside[mu - 1][2 * k] + x) + v_load(p->beside[mu - 1][2 * k + 1] + x);
            sum[k] = mu == 1 ? pair : sum[k] + pair;
        }
    return p->sampler->coupling[0] * sum[0] + p->sampler->coupling[1] * sum[1];
}

SMC_INLINE void deal_surroundings(const piece_view *p, float *around, int n, int dim) {
    if (p->sampler->colours) {
        for (int i = NEIGHBOURS; i < NEIGHBOURS * dim; i++)
            deal_line(p->beside[i / NEIGHBOURS - 1][i % NEIGHBOURS] + p->first, p->length,
                      around + slot(i, 0));
        return;
    }
    for (int c = 0; c < n; c++)
        for (size_t x = 0; x < p->length; x += GROUP) {
            const size_t at = (size_t)c * p->lattice->pitch + p->first + x;
            vfloat in[SMC_SUBLATTICES];
            for (size_t v = 0; v < SMC_SUBLATTICES; v++)
                in[v] =
                    x + v * LANES < p->length ? field_of_rows(p, at + v * LANES, dim) : v_all(0);
            deal(in, around + slot(c, x / SMC_SUBLATTICES));
        }
}

/* Fetches the neighbour at x, just outside the piece; on a short ring it is in the piece itself. */
SMC_INLINE void fetch_outside(const piece_view *p, float *spin, int x, int n) {
    const uint32_t site =
        x < 0 ? smc_lattice_shift(p->lattice, p->first, x)
              : smc_lattice_shift(p->lattice, p->first + p->length - 1, x - (int)p->length + 1);
    const bool inside = site - p->first < p->length;
    const float *from = inside ? spin + place_of((int)(site - p->first)) : p->line + site;
    const size_t pitch = inside ? SMC_SITES_PITCH : p->lattice->pitch;
    for (int c = 0; c < n; c++) (spin + place_of(x))[slot(c, 0)] = from[(size_t)c * pitch];
}

/* Completes the surroundings of sublattice j with its neighbours in the row. */
SMC_INLINE void add_row_neighbours(const piece_view *p, float *spin, int j, uint32_t count,
                                   float *around, int n) {
    const int last = j + SMC_SUBLATTICES * ((int)count - 1);
    for (int k = 1; k <= SMC_REACH; k++) {
        if (j - k < 0) fetch_outside(p, spin, j - k, n);
        if (last + k >= (int)p->length) fetch_outside(p, spin, last + k, n);
    }
    const float *from[NEIGHBOURS] = {spin + place_of(j + 1), spin + place_of(j - 1),
                                     spin + place_of(j + 2), spin + place_of(j - 2)};
    const float c1 = p->sampler->coupling[0];
    const float c2 = p->sampler->coupling[1];
    for (size_t i = 0; i < count; i += LANES) {
        if (p->sampler->colours) {
            for (int k = 0; k < NEIGHBOURS; k++) v_store(around + slot(k, i), v_load(from[k] + i));
            continue;
        }
        for (int c = 0; c < n; c++) {
            const size_t at = slot(c, i);
            const vfloat field = c1 * (v_load(from[0] + at) + v_load(from[1] + at)) +
                                 c2 * (v_load(from[2] + at) + v_load(from[3] + at));
            v_store(around + at, v_load(around + at) + field);
        }
    }
}

SMC_INLINE piece_view view_piece(const smc_lattice *lattice, const smc_sampler *sampler,
                                 uint32_t row, uint32_t piece, int dim) {
    const uint32_t grouped = lattice->width - lattice->width % SMC_SUBLATTICES;
    piece_view p;
    p.lattice = lattice;
    p.sampler = sampler;
    p.line = smc_lattice_line(lattice, row);
    p.first = SMC_MIN(piece * SMC_PIECE, grouped);
    p.length = p.first < grouped ? SMC_MIN(SMC_PIECE, grouped - p.first) : lattice->width - grouped;
    for (int mu = 1; mu < dim; mu++)
        for (size_t k = 0; k < SMC_REACH; k++) {
            p.beside[mu - 1][2 * k] = smc_lattice_line(lattice, lattice->row[row].up[mu - 1][k]);
            p.beside[mu - 1][2 * k + 1] =
                smc_lattice_line(lattice, lattice->row[row].down[mu - 1][k]);
        }
    return p;
}

SMC_INLINE void update(const smc_lattice *lattice, const smc_sampler *sampler, uint32_t row,
                       uint32_t piece, workspace *work, int n, int dim) {
    const piece_view p = view_piece(lattice, sampler, row, piece, dim);
    const uint32_t count = (p.length + SMC_SUBLATTICES - 1) / SMC_SUBLATTICES;
    const uint32_t first_block =
        (row * smc_row_pieces(lattice) + piece) * (SMC_MOST_SITES / SMC_BLOCK_WORDS);
    float *spin = work->spin;
    for (int c = 0; c < n; c++) {
        deal_line(p.line + (size_t)c * lattice->pitch + p.first, p.length, spin + slot(c, 0));
        /* Lanes past the last site read one element further, and must not find a slow denormal. */
        const size_t end = (count + LANES - 1) / LANES * (size_t)LANES;
        spin[slot(c, end)] = spin[slot(c, end + SMC_SUBLATTICE_PITCH)] = 0;
    }
    deal_surroundings(&p, work->around, n, dim);
    for (uint32_t j = 0; j < SMC_MIN(SMC_SUBLATTICES, p.length); j++) {
        float *around = work->around + (size_t)j * SMC_SUBLATTICE_PITCH;
        add_row_neighbours(&p, spin, (int)j, count, around, n);
        const smc_sites sites = {spin + (size_t)j * SMC_SUBLATTICE_PITCH, around, count,
                                 first_block, j};
        SMC_KERNEL(sample)(sampler, &sites);
    }
    for (int c = 0; c < n; c++)
        collect_line(spin + slot(c, 0), p.length, p.line + (size_t)c * lattice->pitch + p.first);
}

void SMC_KERNEL(sample)(const smc_sampler *sampler, const smc_sites *sites) {
    if (sampler->components > 1)
        SMC_KERNEL(sample_sphere)(sampler, sites);
    else
        SMC_KERNEL(sample_discrete)(sampler, sites);
}

void SMC_KERNEL(update_piece)(const smc_lattice *lattice, const smc_sampler *sampler, uint32_t row,
                              uint32_t piece) {
    workspace work;
    SMC_SPECIALISE(lattice->model, update, lattice, sampler, row, piece, &work);
}
