/* libsigmamc: plans of many runs, and fits across them. See sigmamc.h for the conventions. */
#ifndef SIGMAMC_STUDY_H
#define SIGMAMC_STUDY_H

#include <sigmamc/sigmamc.h>

/* A plan is a list of points, each one run with a file name and a seed of its own. */
typedef struct smc_plan smc_plan;

typedef struct {
    const char *section, *file_name;
    const smc_params *params;
    double sites;
    int threads; /* the most that it uses about as efficiently as separate runs would */
    double work; /* roughly in site updates */
} smc_point;

SMC_API smc_status smc_plan_read(const char *ini_path, smc_plan **plan, smc_error *error);
SMC_API void smc_plan_free(smc_plan *plan);
SMC_API const smc_point *smc_plan_point(const smc_plan *plan,
                                        size_t index);   /* NULL past the last */
SMC_API const char *smc_plan_text(const smc_plan *plan); /* as UTF-8 */

/* Several sections may ask for one point, with different steps and targets. The next two functions
 * satisfy all such requests. `share` is the fraction of the work that the run file holds: 0 if
 * there is no file, and 1 if the point is complete. */
SMC_API smc_status smc_plan_progress(const smc_plan *plan, size_t index, const char *path,
                                     double *share, smc_error *error);
/* Runs the remaining steps. `options` and `monitor` are as for smc_point_open and smc_sim_run. */
SMC_API smc_status smc_plan_run(const smc_plan *plan, size_t index, const char *path,
                                const smc_params *options, smc_monitor *monitor, void *context,
                                smc_results **results, smc_error *error);

/* The next three functions consider only the request in `params`, which is the one that allows the
 * most steps. */

/* The fraction of a point's steps that its run file holds: 0 if there is none, 1 if it is complete.
 */
SMC_API smc_status smc_point_progress(const smc_point *point, const char *path, double *share,
                                      smc_error *error);

/* Creates the point's run or resumes it. `options` may set what does not affect results. */
SMC_API smc_status smc_point_open(const smc_point *point, const char *path,
                                  const smc_params *options, smc_sim **sim, smc_error *error);

/* The memory that a point needs, and, unless `seconds` is NULL, its time on one thread, estimated
 * from a trial of a few milliseconds on a small lattice. */
SMC_API smc_status smc_point_cost(const smc_point *point, double *bytes, double *seconds,
                                  smc_error *error);

/* With a target error, smc_point_cost gives the memory to plan with, and this the memory that the
 * point needs if it takes all its steps. Otherwise they agree. */
SMC_API smc_status smc_point_most_memory(const smc_point *point, double *bytes, smc_error *error);

SMC_API int smc_default_threads(void);
SMC_API double smc_memory_available(void);                                 /* bytes */
SMC_API smc_status smc_make_directory(const char *path, smc_error *error); /* and its parents */

/* For processes that run side by side, which OMP_PROC_BIND or OMP_PLACES would bind to the same
 * cores. Divides OpenMP's places into equal shares, and keeps the calling thread and its later runs
 * on those with is_mine[share] set. Does nothing unless OpenMP binds threads. */
SMC_API void smc_take_cores(const unsigned char *is_mine, size_t shares);

/* The run files (*.h5) of a directory, grouped into points. For a point of the directory's plan,
 * only the plan's own files are used. What a study returns lives as long as it does. */
typedef struct smc_study smc_study;

/* The copy of its plan that a scan leaves in its directory. */
#define SMC_PLAN_COPY "sigmamc-plan.ini"

typedef struct {
    const char *const *path; /* of each replica: the directory, a slash and the name */
    size_t replicas;
    const char *section; /* of its first replica, or "" */
    int in_plan;         /* 0 for runs of earlier plans, and those made by hand */
} smc_study_group;

typedef struct {
    const char *path;
    const char *reason; /* names the file */
} smc_study_omission;

/* Reads only the files' parameters. Fails if there is a plan that cannot be read. */
SMC_API smc_status smc_study_open(const char *directory, smc_study **study, smc_error *error);
SMC_API void smc_study_free(smc_study *study);
SMC_API const smc_plan *smc_study_plan(const smc_study *study); /* NULL if there is none */
/* These give NULL past the last. */
SMC_API const smc_study_group *smc_study_group_at(const smc_study *study, size_t index);
SMC_API const smc_study_omission *smc_study_left_out(const smc_study *study, size_t index);

/* The parameters of a run file, in a new handle, and whether two such sets describe replicas. */
SMC_API smc_status smc_read_params(const char *path, smc_params **params, smc_error *error);
SMC_API int smc_params_are_replicas(const smc_params *a, const smc_params *b);

/* What finite-size scaling holds fixed: the model, by its usual name, and the lattice's shape. For
 * example "Ising, standard action, 3 dimensions". free() it; NULL if the parameters do not describe
 * a run, or memory ran out. */
SMC_API char *smc_params_system(const smc_params *params);

/* Finite-size scaling, tau = xi^z phi(xi/L): equation 18 of Buonanno and Cella. */

typedef struct {
    double size, xi, xi_error, tau, tau_error;
} smc_scaling_point;

typedef struct {
    double z, error;
    size_t points;
    double chi_squared, degrees_of_freedom, p_value; /* of the global fit; NaN for a pair */
} smc_exponent;

/* These refuse, with the reason, sizes that do not overlap in xi/L. Points that are not finite and
 * positive are skipped. */
SMC_API smc_status smc_exponent_of_pair(const smc_scaling_point *points, size_t count,
                                        double first_size, double second_size,
                                        smc_exponent *exponent, smc_error *error);
SMC_API smc_status smc_exponent_of_all(const smc_scaling_point *points, size_t count,
                                       smc_exponent *exponent, smc_error *error);

/* Whether tau at one xi/L grows as a L^b or as a + b ln L. */

typedef struct {
    double a, b, b_error, chi_squared, p_value;
} smc_growth_law;

typedef enum {
    SMC_GROWTH_UNDECIDED,
    SMC_GROWTH_NONE, /* the exponent is under three standard errors, or negative */
    SMC_GROWTH_POWER,
    SMC_GROWTH_LOGARITHM,
    SMC_GROWTH_NEITHER /* both laws have p < 0.01 */
} smc_growth_verdict;

typedef struct {
    double xi_over_size, smallest_size, largest_size;
    size_t sizes; /* two more than the degrees of freedom */
    smc_growth_law power, logarithm;
    smc_growth_verdict verdict;
} smc_tau_growth;

/* Takes the xi/L that the most sizes share, and leaves out the `skipped` smallest of them. Refuses
 * if fewer than four share it, or fewer than three are left. */
SMC_API smc_status smc_tau_growth_of(const smc_scaling_point *points, size_t count, size_t skipped,
                                     smc_tau_growth *growth, smc_error *error);

/* 1/m from the Bethe ansatz and the two-loop Lambda, in two dimensions; NaN unless N >= 3 and the
 * action is "standard" or "symanzik". */
SMC_API double smc_bethe_xi(int components, const char *action, double beta);

#endif
