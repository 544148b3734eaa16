#include "rng/stream.h"

#include "base/elementary.h"

#include <Random123/philox.h>
#include <math.h>

smc_block smc_stream_block(smc_stream stream, uint32_t block) {
    const philox4x32_ctr_t counter = {
        {block, stream.channel, (uint32_t)stream.tick, (uint32_t)(stream.tick >> 32)}};
    const philox4x32_key_t key = {{(uint32_t)stream.seed, (uint32_t)(stream.seed >> 32)}};
    const philox4x32_ctr_t out = philox4x32_R(10, counter, key);
    return (smc_block){{out.v[0], out.v[1], out.v[2], out.v[3]}};
}

uint64_t smc_stream_bits(smc_stream stream, uint32_t block) {
    const smc_block out = smc_stream_block(stream, block);
    return (uint64_t)out.word[1] << 32 | out.word[0];
}

uint64_t smc_stream_below(smc_stream stream, uint32_t block, uint64_t bound) {
    return (uint64_t)((smc_int128)smc_stream_bits(stream, block) * bound >> 64);
}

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

static double dot(const double *a, const double *b, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

/* Gram-Schmidt on Gaussian vectors. */
void smc_stream_axes(smc_stream stream, int n, int count, double *axes) {
    uint32_t block = 0;
    for (double *axis = axes; axis < axes + (ptrdiff_t)count * n;) {
        fill_gaussian(stream, &block, n, axis);
        for (const double *earlier = axes; earlier < axis; earlier += n) {
            const double along = dot(axis, earlier, n);
            for (int i = 0; i < n; i++) axis[i] -= along * earlier[i];
        }
        const double length = sqrt(dot(axis, axis, n));
        if (length < 1e-4) continue; /* too short to normalise accurately: draw again */
        for (int i = 0; i < n; i++) axis[i] /= length;
        axis += n;
    }
}
