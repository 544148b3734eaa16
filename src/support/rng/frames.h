/* Orthonormal frames in n dimensions, as axes[axis * n + component]. */
#ifndef SMC_RNG_FRAMES_H
#define SMC_RNG_FRAMES_H

#include "support/rng/stream.h"

enum { SMC_MAX_AXES = 32 };

/* The first `count` axes of a uniformly random frame. */
void smc_frame_draw(smc_stream stream, int n, int count, double *axes);

/* Turns a frame, at random, into one whose axes are all about as far from the old as they can be.
 */
void smc_frame_turn(smc_stream stream, int n, double *axes);

#endif
