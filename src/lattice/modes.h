/* The lowest Fourier modes of the lattice, and the integer sums that observables come from.
 *
 * Mode 0 is the constant; modes 2mu + 1 and 2mu + 2 are cos and sin of 2 pi x_mu / L_mu. Each
 * site's term is rounded to a multiple of 1/SMC_SUM_SCALE and added as an integer. So a sum does
 * not depend on the order, and one that is kept up to date by differences never drifts. */
#ifndef SMC_LATTICE_MODES_H
#define SMC_LATTICE_MODES_H

#include "lattice/model.h"

#define SMC_SUM_SCALE 0x1p20F

enum { SMC_MAX_MODES = 1 + 2 * SMC_MAX_DIM };

/* Waves across the rows multiply a row's total, exactly, in these units. */
#define SMC_ROW_WAVE_SCALE 0x1p30F

typedef struct {
    int count;                  /* 1 + 2 dim */
    float *wave[SMC_MAX_MODES]; /* by coordinate, padded to whole words; NULL for mode 0 */
} smc_modes;

enum { SMC_FIRST_ROW_MODE = 3 };

typedef struct {
    int64_t link[SMC_REACH];                          /* phi.phi over links of length 1 and 2 */
    smc_int128 mode[SMC_MAX_COLOURS * SMC_MAX_MODES]; /* [channel * modes->count + mode] */
} smc_sums;

/* What a sum of that mode holds for a value of 1. */
static inline double smc_mode_scale(int mode) {
    return mode < SMC_FIRST_ROW_MODE ? SMC_SUM_SCALE : (double)SMC_SUM_SCALE * SMC_ROW_WAVE_SCALE;
}

/* False if memory ran out; release in either case. */
bool smc_modes_init(smc_modes *modes, const smc_model *model);
void smc_modes_release(smc_modes *modes);

/* From a square for each mode, the mean over the longest directions of cos^2 + sin^2. */
double smc_modes_lowest(const smc_model *model, const double *square);

void smc_sums_clear(smc_sums *sums, const smc_model *model);
void smc_sums_add(smc_sums *sums, const smc_sums *more, int sign, const smc_model *model);

#endif
