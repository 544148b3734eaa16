/* GSL's routines on views allocate nothing, and cannot fail here. */
#include "data/statistics/fit.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

void smc_qr_decompose(double *matrix, size_t rows, size_t columns) {
    double reflections[SMC_MAX_FIT_PARAMETERS + 1];
    gsl_matrix_view a = gsl_matrix_view_array(matrix, rows, columns);
    gsl_vector_view tau = gsl_vector_view_array(reflections, columns);
    (void)gsl_linalg_QR_decomp(&a.matrix, &tau.vector);
}

/* The data's column becomes Q^T y. The solution is R^-1 Q^T y, with the covariance R^-1 R^-T. */
smc_linear_fit smc_least_squares(double *matrix, size_t rows, size_t parameters) {
    const size_t n = parameters;
    smc_qr_decompose(matrix, rows, n + 1);
    double inverse[SMC_MAX_FIT_PARAMETERS * SMC_MAX_FIT_PARAMETERS];
    gsl_matrix_view r = gsl_matrix_view_array_with_tda(matrix, n, n, n + 1);
    gsl_matrix_view x = gsl_matrix_view_array(inverse, n, n);
    gsl_matrix_set_identity(&x.matrix);
    (void)gsl_blas_dtrsm(CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, 1, &r.matrix,
                         &x.matrix);
    smc_linear_fit fit = {.chi_squared = pow(matrix[n * (n + 2)], 2)};
    fit.log_evidence = -fit.chi_squared / 2;
    for (size_t i = 0; i < n; i++) {
        fit.is_singular |= !(fabs(matrix[i * (n + 2)]) > 1e-9 * fabs(*matrix));
        fit.log_evidence += log(fabs(inverse[i * n + i]));
        for (size_t k = i; k < n; k++) {
            fit.value[i] += inverse[i * n + k] * matrix[k * (n + 1) + n];
            for (size_t j = 0; j <= k; j++)
                fit.covariance[i][j] += inverse[i * n + k] * inverse[j * n + k];
        }
    }
    return fit;
}

/* GSL reports an underflow as an error, which would abort the host program. */
double smc_p_value(double chi_squared, double degrees_of_freedom) {
    const double cutoff = degrees_of_freedom + 20 * sqrt(degrees_of_freedom) + 100;
    return chi_squared < cutoff ? gsl_cdf_chisq_Q(chi_squared, degrees_of_freedom) : 0;
}
