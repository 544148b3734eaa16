/* The sums of lattice/modes.h, for any storage. A term is at most 2^20 and a span has at most 2^10,
 * so 32 bits hold their sum. */
#ifndef SMC_LATTICE_MODE_SUMS_H
#define SMC_LATTICE_MODE_SUMS_H

#include "lattice/gather.h"
#include "lattice/modes.h"

/* A component or, `by_colour`, 1 at the sites of a colour and 0 elsewhere. */
typedef struct {
    source from;
    bool by_colour;
    float colour;
} channel;

SMC_INLINE void add_modes(const channel *ch, size_t site, const float *const *wave, size_t at,
                          vfloat scale, int inner, vint *total) {
    const vfloat value = read_part(&ch->from, (ptrdiff_t)site);
    const vfloat scaled =
        ch->by_colour ? v_where(v_equal(value, v_all(ch->colour)), scale) : value * scale;
    total[0] += v_round(scaled);
#pragma GCC unroll 4
    for (int m = 1; m < inner; m++) total[m] += v_round(scaled * v_load(wave[m] + at));
}

/* A place in a line, and the line's coordinates. */
typedef struct {
    size_t at;
    uint32_t coordinate[SMC_MAX_DIM];
} line_place;

/* `inner` and `count` are those of the modes, but known when the kernel is compiled. */
SMC_INLINE line_place place_in_line(const smc_lattice *lattice, const smc_modes *modes, size_t site,
                                    int inner, int count) {
    line_place place = {(uint32_t)site % modes->line, {0}};
    uint32_t line = (uint32_t)site / modes->line;
    for (int mu = inner / 2; mu < count / 2; line /= lattice->model.side[mu++])
        place.coordinate[mu] = mu + 1 == count / 2 ? line : line % lattice->model.side[mu];
    return place;
}

SMC_INLINE void next_line(const smc_lattice *lattice, int inner, int count, line_place *place) {
    place->at = 0;
    for (int mu = inner / 2; mu < count / 2 && ++place->coordinate[mu] == lattice->model.side[mu];
         mu++)
        place->coordinate[mu] = 0;
}

SMC_INLINE void sum_lines(const smc_lattice *lattice, const smc_modes *modes, const channel *ch,
                          smc_span span, line_place place, smc_int128 *out, int inner, int count) {

    vint total[SMC_MAX_MODES] = {{0}};
    int64_t sum[SMC_MAX_MODES] = {0};
    const float *wave[SMC_MAX_MODES];
    for (int m = 0; m < SMC_MAX_MODES; m++) wave[m] = modes->wave[m];
    const size_t end = SMC_MIN(smc_span_end(span), lattice->sites);
    for (size_t site = smc_span_first(span); site < end; next_line(lattice, inner, count, &place)) {
        const size_t length = SMC_MIN(modes->line - place.at, end - site);
        size_t i = 0;
        for (; i + SMC_SEGMENT <= length; i += SMC_SEGMENT)
#pragma GCC unroll 4
            for (size_t lane = i; lane < i + SMC_SEGMENT; lane += LANES)
                add_modes(ch, site + lane, wave, place.at + lane, v_all(SMC_SUM_SCALE), inner,
                          total);
        for (; SMC_RARELY(i < length); i += LANES)
            add_modes(ch, site + i, wave, place.at + i,
                      v_where(v_first_lanes((int64_t)(length - i)), v_all(SMC_SUM_SCALE)), inner,
                      total);
        site += length;
        const int64_t line_total = v_small_sum(total[0]);
        total[0] = (vint){0};
        sum[0] += line_total;
        for (int m = inner; m < count; m++)
            sum[m] += line_total *
                      (int64_t)(wave[m][place.coordinate[(m - 1) / 2]] * SMC_LINE_WAVE_SCALE);
    }
#pragma GCC unroll 7
    for (int m = 0; m < count; m++) out[m] += m > 0 && m < inner ? v_small_sum(total[m]) : sum[m];
}

SMC_INLINE void sum_channels(const smc_lattice *lattice, const smc_modes *modes, smc_span span,
                             smc_sums *sums, smc_storage storage, bool by_colour, int inner,
                             int count) {
    const line_place place = place_in_line(lattice, modes, smc_span_first(span), inner, count);
    for (int c = 0; c < lattice->model.channels; c++) {
        const channel ch = {component_of(lattice, storage, c), by_colour, (float)c};
        sum_lines(lattice, modes, &ch, span, place, sums->mode + (ptrdiff_t)c * count, inner,
                  count);
    }
}

/* The commonest cases have their loops unrolled. */
SMC_INLINE void sum_modes(const smc_lattice *restrict lattice, const smc_modes *restrict modes,
                          smc_span span, smc_sums *sums, smc_storage storage, bool by_colour) {
    if (modes->inner == 3 && modes->count == 5)
        sum_channels(lattice, modes, span, sums, storage, by_colour, 3, 5);
    else if (modes->inner == 3 && modes->count == 7)
        sum_channels(lattice, modes, span, sums, storage, by_colour, 3, 7);
    else if (modes->inner == 5 && modes->count == 5)
        sum_channels(lattice, modes, span, sums, storage, by_colour, 5, 5);
    else if (modes->inner == 5 && modes->count == 7)
        sum_channels(lattice, modes, span, sums, storage, by_colour, 5, 7);
    else
        sum_channels(lattice, modes, span, sums, storage, by_colour, modes->inner, modes->count);
}

/* As smc_moment_kernel. Each line's part runs over into the next, which then overwrites it. */
SMC_INLINE void find_moments(const smc_lattice *lattice, const smc_modes *modes, const source *from,
                             uint32_t word, int32_t moment[][SMC_WORD]) {
    const size_t first = (size_t)word * SMC_WORD;
    const size_t sites = SMC_MIN(SMC_WORD, lattice->sites - first);
    int32_t wide[SMC_MAX_MODES][SMC_WORD + LANES];
    line_place place = place_in_line(lattice, modes, first, modes->inner, modes->count);
    for (size_t done = 0, count = 0; done < sites;
         done += count, next_line(lattice, modes->inner, modes->count, &place)) {
        count = SMC_MIN(modes->line - place.at, sites - done);
        for (size_t i = 0; i < count; i += LANES) {
            const vfloat scaled =
                SMC_SUM_SCALE * read_sites(from, (ptrdiff_t)(first + done + i), true);
            for (int m = 0; m < modes->count; m++) {
                const vfloat wave = m == 0 ? v_all(1)
                                    : m < modes->inner
                                        ? v_load(modes->wave[m] + place.at + i)
                                        : v_all(modes->wave[m][place.coordinate[(m - 1) / 2]]);
                const vint term = v_round(scaled * wave);
                memcpy(&wide[m][done + i], &term, sizeof term);
            }
        }
    }
    for (int m = 0; m < modes->count; m++) memcpy(moment[m], wide[m], sizeof moment[m]);
}

#endif
