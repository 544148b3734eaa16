/* The correlation length that the Bethe ansatz predicts. */
#ifndef SMC_MODEL_BETHE_H
#define SMC_MODEL_BETHE_H

#include "model/model.h"

/* NaN where there is no prediction. */
double smc_predicted_xi(const smc_model *model);

#endif
