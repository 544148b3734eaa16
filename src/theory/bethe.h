/* The correlation length that the Bethe ansatz predicts. */
#ifndef SMC_THEORY_BETHE_H
#define SMC_THEORY_BETHE_H

#include "lattice/model.h"

/* NaN where there is no prediction. */
double smc_predicted_xi(const smc_model *model);

#endif
