/* Where the links favour order: the K at which J(K) = sum_links c cos(K.offset) is largest. */
#ifndef SMC_MODEL_ORDER_H
#define SMC_MODEL_ORDER_H

#include "model/symmetry.h"

/* Among those that fit the box; 0 in a tie. The fractions are not reduced. */
void smc_favoured_wavevector(const smc_model *model, smc_fraction wavevector[SMC_MAX_DIM]);

/* That one, and those that the symmetries of the links make equivalent to it. */
smc_wavevectors smc_favoured_wavevectors(const smc_model *model);

/* Whether that K is not 0, although the model measures its order there. */
bool smc_order_needs_wavevector(const smc_model *model);

#endif
