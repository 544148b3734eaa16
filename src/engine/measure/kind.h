/* A kind of measurement fills some named columns of each row. To add one, write its file and list
 * it in measure.c. The table in data/observables/catalogue.c makes observables of the columns. */
#ifndef SMC_MEASURE_KIND_H
#define SMC_MEASURE_KIND_H

#include "engine/state/chain.h"

enum { SMC_MAX_MEASUREMENT_KINDS = 12 };

/* What a run measures. The basic columns are always there. */
typedef struct {
    unsigned measured; /* a bit for each kind, by its place in smc_measurement_kinds */
    uint8_t left_out[SMC_MAX_MEASUREMENT_KINDS]; /* a bit for each column that has no meaning */
    /* How many distances a function of the distance has, from 0: the mean over the axes, and along
     * each of the user's axes. */
    uint32_t distances, distances_along[SMC_MAX_DIM];
} smc_layout;

typedef struct {
    smc_layout layout;
    double *scratch;      /* smc_layout_scratch numbers, for the walls */
    uint32_t check_words; /* how much of the lattice one sample of the self-check covers */
} smc_measurer;

enum { SMC_COLUMNS_PER_KIND = 8 };

typedef struct {
    const char *request; /* its name in --measure; NULL if it runs wherever it can */
    bool is_extra;       /* it runs only if the key extra-columns says so */
    /* Names that end in _ stand for a column at each distance: one name, or one for each axis. */
    const char *column[SMC_COLUMNS_PER_KIND];
    unsigned (*left_out)(const smc_model *model); /* as in the layout; NULL: none */
    bool needs_clusters;
    bool (*fits)(const smc_model *model);      /* NULL: any model */
    const char *refusal;                       /* for a run that lacks those */
    unsigned (*walls)(const smc_model *model); /* the axes whose walls it reads; NULL: none */
    /* Called by every worker; `out` has zeros for all named columns, and is complete when the
     * leader returns or, if it reads walls, at the next barrier. */
    void (*measure)(smc_worker *worker, const smc_measurer *measurer, double *out);
} smc_measurement_kind;

/* Brings chain->sums up to date, for the leader. Called by every worker. */
void smc_renew_sums(smc_worker *worker);

extern const smc_measurement_kind smc_basics, smc_cluster_size, smc_improved, smc_topology,
    smc_correlation, smc_helicity, smc_axis_modes, smc_axis_correlation, smc_zero_field,
    smc_extra_moments, smc_improved_correlation;

#endif
