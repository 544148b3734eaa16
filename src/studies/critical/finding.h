/* The search for the transition of one system. */
#ifndef SMC_CRITICAL_FINDING_H
#define SMC_CRITICAL_FINDING_H

#include "studies/critical/crossing.h"
#include "studies/critical/fit.h"
#include "support/base/text.h"

enum { SMC_FEWEST_SIZES = 3, SMC_SUMMARY_TEXT = 1024 };

typedef struct {
    double nu, eta, omega; /* NaN unless the user gives them */
    double least_side;
} smc_critical_options;

typedef struct {
    smc_transition shown; /* first, so that it leads back here */
    const smc_pool *pool; /* those that count, from the smallest on */
    size_t pools;
    smc_critical_options options;
    smc_crossing *crossing;
    smc_scaling_fit *fit;
    char summary[SMC_SUMMARY_TEXT];
    smc_notes warnings;
} smc_finding;

struct smc_critical {
    smc_critical_options options;
    smc_finding *finding;
    size_t findings;
    const smc_survey *survey;
};

/* verdict.c. False if memory ran out, here and below. */
bool smc_finding_decide(smc_finding *finding);
void smc_finding_conclude(smc_finding *finding, const char *verdict, const char *format, ...)
    SMC_PRINTF(3, 4);

/* A law of scaling, as a problem for smc_fit. */
typedef struct {
    smc_fit_problem problem; /* without its sizes */
    /* A size's quantities with beta_c at `beta`. False if its runs do not give them. */
    bool (*measure)(const void *context, double beta, smc_fit_size *size);
    /* Fills in what it has beyond beta_c. May be NULL. */
    void (*interpret)(const void *context, const smc_fit_result *result, smc_scaling_fit *fit);
} smc_law;

/* estimate.c: fits the law from each smallest size on, with `beta` as a first guess. It gives the
 * finding its estimates, or else a verdict that says why there are none. */
bool smc_finding_estimate(smc_finding *finding, const smc_law *law, double beta);

/* power_law.c and jump.c */
bool smc_finding_fit_powers(smc_finding *finding, const smc_crossing *near);
bool smc_finding_fit_jump(smc_finding *finding);

/* For the sentences. */
typedef struct {
    char text[48];
} smc_spelled;

static inline smc_spelled smc_spell(smc_value value) {
    smc_spelled spelled = {""};
    if (value.error == 0)
        smc_append(spelled.text, sizeof spelled.text, "%.9g (given)", value.mean);
    else
        smc_format_estimate(value.mean, value.error, spelled.text, sizeof spelled.text);
    return spelled;
}

void smc_finding_ask_to_extend(smc_finding *finding, bool higher, const char *evidence);

#endif
