#include "studies/critical/fit.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <stdlib.h>
#include <string.h>

/* The parameters: the shift, and then these for each quantity. The data follow as a last column. */
enum { CONSTANT, EXPONENT, AMPLITUDE, EACH = AMPLITUDE + SMC_CORRECTIONS };
enum { MOST_COLUMNS = 2 + SMC_MAX_QUANTITIES * EACH };

static size_t column_of(size_t quantity, size_t parameter) {
    return 1 + quantity * EACH + parameter;
}

/* The upper triangle R, with R^T R the covariance of one size's quantities. */
typedef struct {
    double r[SMC_MAX_QUANTITIES][SMC_MAX_QUANTITIES];
} covariance_root;

static void decompose(gsl_matrix *matrix) {
    double scratch[MOST_COLUMNS];
    gsl_vector_view tau = gsl_vector_view_array(scratch, matrix->size2);
    (void)gsl_linalg_QR_decomp(matrix, &tau.vector);
}

/* The inverse of a covariance from few batches is too large, by Hartlap's factor. */
static covariance_root root_of(const smc_fit_size *size, size_t quantities) {
    double vectors[SMC_BLOCKS][SMC_MAX_QUANTITIES];
    const double batches = fmin(1.5 * ((double)SMC_BLOCKS / size->pool->batch - 1), SMC_BLOCKS - 1);
    const double factor = sqrt(batches / (batches - (double)quantities - 1));
    for (size_t q = 0; q < quantities; q++) {
        double vector[SMC_BLOCKS];
        smc_pool_whiten(size->pool, &size->y[q], vector);
        for (size_t b = 0; b < SMC_BLOCKS; b++) vectors[b][q] = factor * vector[b];
    }
    gsl_matrix_view matrix =
        gsl_matrix_view_array_with_tda(*vectors, SMC_BLOCKS, quantities, SMC_MAX_QUANTITIES);
    decompose(&matrix.matrix);
    covariance_root root = {0};
    for (size_t q = 0; q < quantities; q++)
        memcpy(root.r[q], vectors[q], quantities * sizeof(double));
    return root;
}

typedef struct {
    const smc_fit_problem *problem;
    covariance_root *root; /* of each size */
    gsl_matrix *matrix;    /* rows for the sizes, then for the priors */
    size_t parameters;
} workspace;

static bool has_own_exponent(const smc_fit_problem *p, size_t q) {
    return isnan(p->quantity[q].exponent) && !p->quantity[q].follows;
}

static void write_size(const workspace *w, size_t form, size_t index) {
    const smc_fit_problem *p = w->problem;
    const smc_fit_size *size = &p->size[index];
    const double log_side = log(size->pool->info.side);
    double g[SMC_CORRECTIONS];
    p->corrections(p->context, form, size->pool->info.side, g);
    gsl_matrix_view rows =
        gsl_matrix_submatrix(w->matrix, index * p->quantities, 0, p->quantities, w->parameters + 1);
    for (size_t q = 0; q < p->quantities; q++) {
        double *row = gsl_matrix_ptr(&rows.matrix, q, 0);
        const bool is_free = isnan(p->quantity[q].exponent);
        row[0] = -size->slope[q];
        row[column_of(q, CONSTANT)] = 1;
        row[column_of(q - p->quantity[q].follows, EXPONENT)] = is_free ? log_side : 0;
        for (size_t k = 0; k < SMC_CORRECTIONS; k++)
            row[column_of(q, AMPLITUDE + k)] = p->quantity[q].unit[k] * g[k];
        row[w->parameters] = size->y[q].value - (is_free ? 0 : p->quantity[q].exponent * log_side);
    }
    gsl_matrix_view root = gsl_matrix_view_array_with_tda(*w->root[index].r, p->quantities,
                                                          p->quantities, SMC_MAX_QUANTITIES);
    (void)gsl_blas_dtrsm(CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, 1, &root.matrix,
                         &rows.matrix);
}

/* Amplitudes are in units of their priors. An exponent's column that is idle is pinned too. */
static void write_priors(const workspace *w) {
    const smc_fit_problem *p = w->problem;
    for (size_t q = 0; q < p->quantities; q++)
        for (size_t k = has_own_exponent(p, q) ? AMPLITUDE : EXPONENT; k < EACH; k++)
            gsl_matrix_set(w->matrix, p->sizes * p->quantities + column_of(q, k), column_of(q, k),
                           1);
}

typedef struct {
    double mean[MOST_COLUMNS], variance[MOST_COLUMNS];
    double chi_squared, log_evidence;
} posterior;

static posterior fit_form(const workspace *w, size_t form) {
    const size_t n = w->parameters;
    gsl_matrix_set_zero(w->matrix);
    for (size_t i = 0; i < w->problem->sizes; i++) write_size(w, form, i);
    write_priors(w);
    decompose(w->matrix);
    double numbers[MOST_COLUMNS * MOST_COLUMNS];
    gsl_matrix_view r = gsl_matrix_submatrix(w->matrix, 0, 0, n, n);
    gsl_matrix_view inverse = gsl_matrix_view_array(numbers, n, n);
    gsl_matrix_set_identity(&inverse.matrix);
    (void)gsl_blas_dtrsm(CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, 1, &r.matrix,
                         &inverse.matrix);
    posterior found = {.chi_squared = pow(gsl_matrix_get(w->matrix, n, n), 2)};
    found.log_evidence = -found.chi_squared / 2;
    for (size_t i = 0; i < n; i++) {
        found.log_evidence += log(fabs(numbers[i * n + i]));
        for (size_t k = i; k < n; k++) {
            found.mean[i] += numbers[i * n + k] * gsl_matrix_get(w->matrix, k, n);
            found.variance[i] += numbers[i * n + k] * numbers[i * n + k];
        }
    }
    return found;
}

static void merge(posterior *sum, const posterior *other, size_t parameters) {
    const double top = fmax(sum->log_evidence, other->log_evidence);
    sum->log_evidence = top + log(exp(sum->log_evidence - top) + exp(other->log_evidence - top));
    const double share = exp(other->log_evidence - sum->log_evidence);
    for (size_t i = 0; i < parameters; i++) {
        const double apart = other->mean[i] - sum->mean[i];
        sum->mean[i] += share * apart;
        sum->variance[i] +=
            share * (other->variance[i] - sum->variance[i] + (1 - share) * apart * apart);
    }
    sum->chi_squared += share * (other->chi_squared - sum->chi_squared);
}

static smc_value value_of(const posterior *from, size_t column) {
    return (smc_value){from->mean[column], sqrt(from->variance[column])};
}

static smc_fit_result average_forms(const workspace *w) {
    const smc_fit_problem *p = w->problem;
    for (size_t i = 0; i < p->sizes; i++) w->root[i] = root_of(&p->size[i], p->quantities);
    posterior sum = fit_form(w, 0);
    for (size_t form = 1; form < p->forms; form++) {
        const posterior next = fit_form(w, form);
        merge(&sum, &next, w->parameters);
    }
    smc_fit_result result = {value_of(&sum, 0), .chi_squared = sum.chi_squared,
                             .degrees_of_freedom = (double)((p->sizes - 1) * p->quantities) - 1};
    for (size_t q = 0; q < p->quantities; q++) {
        result.constant[q] = value_of(&sum, column_of(q, CONSTANT));
        result.exponent[q] = isnan(p->quantity[q].exponent)
                                 ? value_of(&sum, column_of(q - p->quantity[q].follows, EXPONENT))
                                 : (smc_value){p->quantity[q].exponent, 0};
        result.degrees_of_freedom -= has_own_exponent(p, q);
    }
    return result;
}

bool smc_fit(const smc_fit_problem *problem, smc_fit_result *result) {
    const size_t parameters = column_of(problem->quantities, 0);
    const size_t rows = problem->sizes * problem->quantities + parameters;
    double *numbers = calloc(rows * (parameters + 1), sizeof *numbers);
    covariance_root *root = calloc(problem->sizes, sizeof *root);
    const bool ready = numbers && root;
    if (ready) {
        gsl_matrix_view matrix = gsl_matrix_view_array(numbers, rows, parameters + 1);
        *result = average_forms(&(workspace){problem, root, &matrix.matrix, parameters});
    }
    free(numbers);
    free(root);
    return ready;
}
