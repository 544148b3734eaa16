/* Run files in the formats of other tools. */
#include "data/observables/observables.h"
#include "data/parameters/table.h"
#include "data/pooling/replicas.h"
#include "data/run_files/npy.h"
#include "data/run_files/run_file.h"
#include "support/base/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static smc_status write_failed(smc_error *error) {
    return SMC_FAIL(error, "cannot write the export: %s", strerror(errno));
}

/* The step at which kept row `i` of a replica was measured. */
static uint64_t step_of(const smc_dataset *data, size_t replica, size_t i) {
    const smc_record *record = &data->record[replica];
    return (record->series.rows - data->length[replica] + i + 1) * record->settings.measure_every;
}

static smc_status write_csv(const smc_dataset *data, FILE *stream, smc_error *error) {
    (void)fputs(data->replicas > 1 ? "replica,step" : "step", stream);
    for (size_t column = 0; column < smc_dataset_columns(data); column++)
        (void)fprintf(stream, ",%s", data->record->series.name[column]);
    (void)fputc('\n', stream);
    for (size_t r = 0; r < data->replicas; r++) {
        for (size_t i = 0; i < data->length[r] && !ferror(stream); i++) {
            if (data->replicas > 1) (void)fprintf(stream, "%zu,", r + 1);
            (void)fprintf(stream, "%" PRIu64, step_of(data, r, i));
            for (size_t column = 0; column < smc_dataset_columns(data); column++) {
                char number[SMC_REAL_TEXT];
                smc_format_real(smc_dataset_row(data, r, i)[column], number);
                (void)fprintf(stream, ",%s", number);
            }
            (void)fputc('\n', stream);
        }
    }
    return ferror(stream) ? write_failed(error) : SMC_OK;
}

/* pyerrors takes equal names for the same measurements, and one ensemble for replicas. So the
 * ensemble is named after the parameters that replicas share, and a replica after its seed. */
char *smc_analysis_ensemble(const smc_analysis *analysis) {
    if (analysis->replicas == 0 || analysis->is_text) return strdup("");
    smc_params *params = smc_settings_describe(&analysis->record->settings);
    if (!params) return NULL;
    char name[2 * SMC_VALUE_TEXT] = "";
    for (size_t i = 0; i < SMC_PARAMS; i++)
        if (smc_param_table[i].role == SMC_ROLE_ENSEMBLE && params->value[i])
            smc_append(name, sizeof name, "%s%s=%s", *name ? " " : "", smc_param_table[i].info.name,
                       params->value[i]);
    smc_params_free(params);
    return strdup(name);
}

uint64_t smc_analysis_seed(const smc_analysis *analysis, size_t replica) {
    return replica < analysis->replicas ? smc_record_seed(&analysis->record[replica]) : 0;
}

/* One Obs: its value, and each measurement's step and deviation. Streamed, since a tree of 10^7
 * JSON nodes would not fit in memory; all names are the program's own and need no escaping. */
static void write_obs(gzFile out, const smc_dataset *data, const char *ensemble, const char *tag,
                      const double *values) {
    const double mean = smc_mean(values, smc_dataset_count(data));
    char number[SMC_REAL_TEXT];
    smc_format_real(mean, number);
    (void)gzprintf(out,
                   "{\"type\":\"Obs\",\"layout\":\"1\",\"tag\":[\"%s\"],\"value\":[%s],\"data\":[{"
                   "\"id\":\"%s\",\"replica\":[",
                   tag, number, ensemble);
    for (size_t r = 0; r < data->replicas; r++) {
        (void)gzprintf(out, "%s{\"name\":\"%s|r%" PRIu64 "\",\"deltas\":[", r ? "," : "", ensemble,
                       smc_record_seed(&data->record[r]));
        for (size_t i = 0; i < data->length[r]; i++) {
            smc_format_real(*values++ - mean, number);
            (void)gzprintf(out, "%s[%" PRIu64 ",%s]", i ? "," : "", step_of(data, r, i), number);
        }
        (void)gzputs(out, "]}");
    }
    (void)gzputs(out, "]}]}");
}

/* False if memory ran out. An undefined observable is left out. */
static bool write_all_obs(gzFile out, const smc_analysis *analysis, const smc_dataset *data) {
    char *ensemble = smc_analysis_ensemble(analysis);
    size_t count = 0;
    smc_observable *list = smc_observables_list(data, &count);
    bool done = list && ensemble;
    (void)gzprintf(out, "{\"program\":\"sigmamc %s\",\"version\":\"1.1\",\"obsdata\":[\n",
                   smc_version());
    for (size_t i = 0; done && i < count; i++) {
        double *values = smc_observable_series(data, &list[i]);
        done = values != NULL;
        if (done && isfinite(smc_mean(values, smc_dataset_count(data)))) {
            (void)gzputs(out, i ? ",\n" : "");
            write_obs(out, data, ensemble, list[i].name, values);
        }
        free(values);
    }
    (void)gzputs(out, "\n]}\n");
    free(list);
    free(ensemble);
    return done;
}

static smc_status write_pyerrors(const smc_analysis *analysis, const smc_dataset *data,
                                 FILE *stream, smc_error *error) {
    enum { FEWEST = 5 };
    for (size_t r = 0; r < data->replicas; r++)
        if (data->length[r] < FEWEST)
            return SMC_REFUSE(error, "pyerrors needs at least %d measurements of each replica",
                              FEWEST);
    const int descriptor = fflush(stream) == 0 ? dup(fileno(stream)) : -1;
    gzFile out = descriptor >= 0 ? gzdopen(descriptor, "wb1") : NULL;
    if (!out) {
        if (descriptor >= 0) (void)close(descriptor);
        return write_failed(error);
    }
    const bool done = write_all_obs(out, analysis, data);
    int fault = Z_OK;
    (void)gzerror(out, &fault);
    if (gzclose(out) != Z_OK || fault != Z_OK) return write_failed(error);
    return done ? SMC_OK : SMC_NO_MEMORY(error);
}

smc_status smc_read_chain_spins(const char *path, float **spins, size_t *count, smc_error *error) {
    smc_record *run = NULL;
    const smc_status status = smc_run_file_read(path, &run, spins, error);
    *count = status == SMC_OK ? run->settings.chains * smc_model_floats(&run->settings.model) : 0;
    smc_run_free(run);
    return status;
}

static smc_status write_spins(const smc_analysis *analysis, FILE *stream, smc_error *error) {
    if (analysis->replicas > analysis->record->settings.chains)
        return SMC_REFUSE(error, "spins are exported from one run file at a time");
    if (analysis->has_simulation)
        return SMC_REFUSE(error, "only a run file holds spins; a simulation has smc_sim_spins");
    float *spins = NULL;
    size_t count = 0;
    SMC_TRY(smc_read_chain_spins(analysis->path[0], &spins, &count, error));
    const bool written =
        smc_npy_write_header(stream, &analysis->record->settings.model, analysis->replicas) &&
        fwrite(spins, sizeof *spins, count, stream) == count;
    free(spins);
    return written ? SMC_OK : write_failed(error);
}

smc_status smc_analysis_export(const smc_analysis *analysis, const char *format, FILE *stream,
                               smc_error *error) {
    smc_dataset data;
    SMC_TRY(smc_analysis_dataset(analysis, &data, error));
    if (data.is_text)
        return SMC_REFUSE(error, "%s is not a run file; only those can be exported",
                          analysis->path[0]);
    if (strcmp(format, "csv") == 0) return write_csv(&data, stream, error);
    if (strcmp(format, "pyerrors") == 0) return write_pyerrors(analysis, &data, stream, error);
    if (strcmp(format, "spins") == 0) return write_spins(analysis, stream, error);
    return SMC_REFUSE(error, "--format: '%.40s' is not csv, pyerrors or spins", format);
}
