#include "support/rng/frames.h"

#include "support/base/elementary.h"

#include <math.h>
#include <string.h>

/* Marsaglia's polar method. `block` is the next one unused. */
static void fill_gaussian(smc_stream stream, uint32_t *block, int n, double *out) {
    for (int i = 0; i < n;) {
        const smc_block bits = smc_stream_block(stream, (*block)++);
        const double x = (bits.word[0] + 0.5) * 0x1p-31 - 1;
        const double y = (bits.word[1] + 0.5) * 0x1p-31 - 1;
        const double square = x * x + y * y;
        if (square >= 1) continue;
        const double scale = sqrt(-2 * smc_log(square) / square);
        out[i++] = x * scale;
        if (i < n) out[i++] = y * scale;
    }
}

/* Gram-Schmidt on Gaussian vectors. */
void smc_frame_draw(smc_stream stream, int n, int count, double *axes) {
    uint32_t block = 0;
    for (double *axis = axes; axis < axes + (ptrdiff_t)count * n;) {
        fill_gaussian(stream, &block, n, axis);
        for (const double *earlier = axes; earlier < axis; earlier += n) {
            const double along = smc_dot(axis, earlier, n);
            for (int i = 0; i < n; i++) axis[i] -= along * earlier[i];
        }
        const double length = sqrt(smc_dot(axis, axis, n));
        if (length < 1e-4) continue; /* too short to normalise accurately: draw again */
        for (int i = 0; i < n; i++) axis[i] /= length;
        axis += n;
    }
}

/* Hartley's matrix, (cos + sin)(2 pi j k / n) / sqrt n, is orthogonal and has no large element. It
 * acts on the old axes with random signs, and rotates a plane by 45 degrees. In three dimensions
 * the reflection in a diagonal has elements of more equal size. */
void smc_frame_rotate(smc_stream stream, int n, double *axes) {
    const uint64_t signs = smc_stream_bits(stream, 0);
    double old[SMC_MAX_AXES * SMC_MAX_AXES];
    double wave[SMC_MAX_AXES];
    for (int k = 0; k < n; k++) {
        double cosine = 0;
        double sine = 0;
        smc_unit_root((uint32_t)k, (uint32_t)n, &cosine, &sine);
        wave[k] = (cosine + sine) / sqrt(n);
        for (int c = 0; c < n; c++) old[k * n + c] = (signs >> k & 1 ? -1 : 1) * axes[k * n + c];
    }
    memset(axes, 0, (size_t)n * (size_t)n * sizeof *axes);
    for (int j = 0; j < n; j++)
        for (int k = 0; k < n; k++)
            for (int c = 0; c < n; c++)
                axes[j * n + c] += (n == 3 ? (j == k) - 2.0 / 3 : wave[j * k % n]) * old[k * n + c];
}
