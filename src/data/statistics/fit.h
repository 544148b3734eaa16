/* Linear least squares, and the goodness of a fit. */
#ifndef SMC_STATISTICS_FIT_H
#define SMC_STATISTICS_FIT_H

#include "support/base/common.h"

enum { SMC_MAX_FIT_PARAMETERS = 21 };

typedef struct {
    double value[SMC_MAX_FIT_PARAMETERS];
    double covariance[SMC_MAX_FIT_PARAMETERS][SMC_MAX_FIT_PARAMETERS];
    double chi_squared;
    double log_evidence; /* ln of the integral of exp(-chi^2/2) over the parameters / sqrt(2 pi) */
    bool is_singular;    /* a column is nearly a sum of earlier ones, on the scale of the first */
} smc_linear_fit;

/* Each row has the coefficients of the parameters and then the datum, all divided by the datum's
 * error. There must be more rows than parameters. The matrix is overwritten. */
smc_linear_fit smc_least_squares(double *matrix, size_t rows, size_t parameters);

/* Replaces the upper triangle of A, with at most SMC_MAX_FIT_PARAMETERS + 1 columns, by the R of
 * A = QR. Then R^T R = A^T A. */
void smc_qr_decompose(double *matrix, size_t rows, size_t columns);

/* The probability of a larger chi^2. It is 0 for a NaN, and far in the tail (below 10^-24). */
double smc_p_value(double chi_squared, double degrees_of_freedom);

#endif
