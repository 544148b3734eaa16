/* libsigmamc: analysing and exporting stored measurements. See sigmamc.h for the conventions. */
#ifndef SIGMAMC_ANALYSIS_H
#define SIGMAMC_ANALYSIS_H

#include <sigmamc/sigmamc.h>
#include <stdio.h>

/* Replicas: run files with the same parameters and different seeds, or text files with the same
 * columns. Each chain of a run counts as one. */
typedef struct smc_analysis smc_analysis;

SMC_API smc_analysis *smc_analysis_create(void); /* NULL if memory ran out */
SMC_API void smc_analysis_free(smc_analysis *analysis);

/* "window": "auto", or the factor c of a plain Madras-Sokal window. "discard": steps (for text,
 * rows) to drop from the start of each replica, or a fraction such as "10%". */
SMC_API smc_status smc_analysis_set(smc_analysis *analysis, const char *name, const char *value,
                                    smc_error *error);

/* Adds a run file, a table or pyerrors' JSON; "-" is standard input. The last two may be gzipped,
 * and may hold several replicas. */
SMC_API smc_status smc_analysis_add(smc_analysis *analysis, const char *path, smc_error *error);

/* Adds a copy of a table in memory as one replica: values[row * columns + column], all finite.
 * `label` stands for it in messages. `names` may be NULL, for "column1" and so on. */
SMC_API smc_status smc_analysis_add_array(smc_analysis *analysis, const char *label,
                                          const char *const *names, size_t columns,
                                          const double *values, size_t rows, smc_error *error);

/* Adds a copy of a simulation's measurements so far, which counts as a run file without spins. */
SMC_API smc_status smc_analysis_add_sim(smc_analysis *analysis, const smc_sim *sim,
                                        smc_error *error);

/* Adds copies of the replicas of another analysis, with all their rows whatever it discards. They
 * count as files without spins. `label` stands for them in messages. */
SMC_API smc_status smc_analysis_add_analysis(smc_analysis *analysis, const char *label,
                                             const smc_analysis *other, smc_error *error);

/* One notice for each added file from which something was left out, such as a step column or a
 * footer. NULL after the last. The analysis owns the text. */
SMC_API const char *smc_analysis_notice(const smc_analysis *analysis, size_t index);

SMC_API smc_status smc_analysis_results(const smc_analysis *analysis, smc_results **results,
                                        smc_error *error);

/* An observable at each measurement, linearised if it is derived, and its autocorrelation function
 * at the first `lags` lags. free() the arrays. */
SMC_API smc_status smc_analysis_history(const smc_analysis *analysis, const char *name,
                                        double **values, size_t *count, smc_error *error);
SMC_API smc_status smc_analysis_autocorrelation(const smc_analysis *analysis, const char *name,
                                                size_t lags, double **rho, smc_error *error);

/* A history holds the replicas one after another. This gives the steps (for text, the rows, from 1)
 * at which one of them was measured. The stride is 0 past the last replica. */
typedef struct {
    uint64_t first, stride, count;
} smc_step_range;
SMC_API smc_step_range smc_analysis_steps(const smc_analysis *analysis, size_t replica);

/* The seed of a replica, which names it in the pyerrors export. A run's first chain has the seed of
 * the run. 0 for text, and past the last. */
SMC_API uint64_t smc_analysis_seed(const smc_analysis *analysis, size_t replica);

/* The parameters that the runs share, as the pyerrors export names their ensemble; "" if there are
 * no runs. free() it; NULL if memory ran out. */
SMC_API char *smc_analysis_ensemble(const smc_analysis *analysis);

/* Writes "csv", "pyerrors" (json.gz) or "spins" (NumPy's .npy) to a stream with a descriptor. */
SMC_API smc_status smc_analysis_export(const smc_analysis *analysis, const char *format,
                                       FILE *stream, smc_error *error);

/* The final spins of a run file, as smc_sim_spins gives them: those of its first chain, or those
 * of all chains one after another. free() the array. */
SMC_API smc_status smc_read_spins(const char *path, float **spins, size_t *count, smc_error *error);
SMC_API smc_status smc_read_chain_spins(const char *path, float **spins, size_t *count,
                                        smc_error *error);

/* A file that is written atomically. Closing always releases the handle. The file appears under its
 * name only if `outcome`, the status of the writing, is SMC_OK; otherwise `outcome` is returned.
 */
typedef struct smc_file smc_file;
SMC_API smc_status smc_file_open(const char *path, int overwrite, smc_file **file,
                                 smc_error *error);
SMC_API FILE *smc_file_stream(const smc_file *file);
SMC_API smc_status smc_file_close(smc_file *file, smc_status outcome, smc_error *error);

#endif
