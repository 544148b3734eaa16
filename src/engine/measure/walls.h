/* Walls: W(s) is the sum of exp(i K.x) phi(x) over the sites with coordinate s along an axis, where
 * K is one of the model's wavevectors. Each is summed by one thread in a fixed order, so the team
 * changes no bit. */
#ifndef SMC_MEASURE_WALLS_H
#define SMC_MEASURE_WALLS_H

#include "engine/state/chain.h"

/* The numbers of one wall: its channels, or for each wavevector their real and then their imaginary
 * parts. So the scalar product of two walls is summed over the wavevectors. */
static inline size_t smc_wall_width(const smc_model *model) {
    return (size_t)model->channels * SMC_MAX(1, 2 * (size_t)model->wavevectors.count);
}

/* Where the walls along an axis begin; for mu = dim, the room that all need. */
static inline size_t smc_walls_start(const smc_model *model, int mu) {
    size_t walls = 0;
    while (mu-- > 0) walls += model->side[mu];
    return walls * smc_wall_width(model);
}

/* For a mask of axes. Called by every worker, and ends with a barrier. */
void smc_walls_sum(smc_worker *worker, unsigned axes, double *walls);

#endif
