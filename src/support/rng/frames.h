/* Orthonormal frames in n dimensions, as axes[axis * n + component]. */
#ifndef SMC_RNG_FRAMES_H
#define SMC_RNG_FRAMES_H

#include "support/rng/stream.h"

enum { SMC_MAX_AXES = 32 };

/* The first `count` axes of a uniformly random frame. */
void smc_frame_draw(smc_stream stream, int n, int count, double *axes);

/* Rotates a frame at random, so that each new axis is about as far as possible from the old. */
void smc_frame_rotate(smc_stream stream, int n, double *axes);

#endif
