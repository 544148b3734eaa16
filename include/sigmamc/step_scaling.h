/* libsigmamc: step scaling, after Luescher, Weisz and Wolff. See sigmamc.h for the conventions.
 *
 * A strip is a run on a square lattice that is periodic across its width L, and measures the
 * correlation along its length, without a field or a wavevector. Its coupling is u = m(L) L, and
 * Sigma is the coupling of the strip of width 2L at the same beta. */
#ifndef SIGMAMC_STEP_SCALING_H
#define SIGMAMC_STEP_SCALING_H

#include <sigmamc/analysis.h>
#include <sigmamc/study.h>

typedef struct {
    double width, length;
    double near, far; /* m = ln(G(near) / G(far)) / (far - near) */
    double u, error;
    double drift;      /* u minus u of the next interval, in standard errors; may be NaN */
    char warning[768]; /* the first that concerns u, or "" */
} smc_strip;

/* Refuses, with the reason, runs that are not strips or give no mass. */
SMC_API smc_status smc_strip_of(const smc_analysis *analysis, smc_strip *strip, smc_error *error);

typedef struct {
    const smc_params *params; /* of the narrow strip */
    double beta;
    smc_strip narrow, wide;
} smc_strip_pair;

/* Sigma at a chosen u, for one model, action and width. */
typedef struct {
    const smc_params *params; /* of one of the narrow strips */
    double width, u, sigma, error;
    double continuum; /* the known limit of Sigma at this u, or NaN */
    size_t pairs;     /* the number of pairs used */
    int doubtful;     /* one of their strips has a warning */
} smc_step;

/* Computes Sigma from pairs that differ only in beta. Refuses if none has its u within 5% of the
 * chosen one. */
SMC_API smc_status smc_step_of(const smc_strip_pair *pairs, size_t count, double u, smc_step *step,
                               smc_error *error);

/* The pairs of strips in a study, and the resulting values of Sigma. All values for one model share
 * one u: 1.0595 for O(3) if a pair is near that, and otherwise the median. What it returns lives as
 * long as it does. */
typedef struct smc_step_scaling smc_step_scaling;

/* `window` is as for smc_analysis_set, or NULL. A study without pairs is not an error. */
SMC_API smc_status smc_step_scaling_open(const smc_study *study, const char *window,
                                         smc_step_scaling **scaling, smc_error *error);
SMC_API void smc_step_scaling_free(smc_step_scaling *scaling);

/* In the order of model, action, width and beta. These give NULL past the last. */
SMC_API const smc_strip_pair *smc_step_scaling_pair(const smc_step_scaling *scaling, size_t index);
SMC_API const smc_step *smc_step_scaling_step(const smc_step_scaling *scaling, size_t index);

/* Why a strip that has a partner was not used; it names the file. NULL past the last. */
SMC_API const char *smc_step_scaling_left_out(const smc_step_scaling *scaling, size_t index);

#endif
