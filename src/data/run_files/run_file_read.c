#include "data/parameters/table.h"
#include "data/run_files/hdf5_file.h"
#include "data/run_files/run_file.h"
#include "support/base/text.h"
#include "support/files/place.h"
#include "support/os/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DAMAGED(error, ...) SMC_REFUSE(error, "the file is damaged: " __VA_ARGS__)

/* `descriptor` gets the open file if it is regular and starts as HDF5 files do, and otherwise -1.
 * Returns 0 or the errno of what failed. A pipe is not opened, which would disturb its writer. */
static int open_if_hdf5(const char *path, int *descriptor) {
    static const char SIGNATURE[] = "\x89HDF\r\n\x1a\n";
    struct stat info;
    *descriptor = -1;
    if (stat(path, &info) != 0) return errno;
    if (!S_ISREG(info.st_mode)) return 0;
    const int opened = open(path, O_RDONLY | O_CLOEXEC);
    if (opened < 0) return errno;
    char start[sizeof SIGNATURE - 1];
    const ssize_t length = pread(opened, start, sizeof start, 0);
    const int fault = length < 0 ? errno : 0;
    if (length > 0 && memcmp(start, SIGNATURE, (size_t)length) == 0)
        *descriptor = opened;
    else
        (void)close(opened);
    return fault;
}

bool smc_is_hdf5(const char *path) {
    int descriptor = -1;
    int attempts = 1;
    while (smc_should_read_again(open_if_hdf5(path, &descriptor), attempts)) attempts++;
    if (descriptor >= 0) (void)close(descriptor);
    return descriptor >= 0;
}

/* `type` is that of one value in memory. */
static bool get_attribute(hid_t file, const char *group, const char *name, hid_t type,
                          void *value) {
    const hid_t attribute = H5Aopen_by_name(file, group, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool found =
        H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    (void)H5Sclose(space);
    (void)H5Aclose(attribute);
    return found;
}

static bool get_text(hid_t file, const char *group, const char *name, char *text, size_t room) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    const bool found = H5Tset_size(type, room) >= 0 && get_attribute(file, group, name, type, text);
    (void)H5Tclose(type);
    return found;
}

/* Fails unless the array has exactly `count` values and its checksums hold. */
static bool get_array(hid_t file, const char *path, hid_t type, size_t count, void *values) {
    const hid_t array = H5Dopen2(file, path, H5P_DEFAULT);
    const hid_t space = H5Dget_space(array);
    const bool found = H5Sget_simple_extent_npoints(space) == (hssize_t)count &&
                       H5Dread(array, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    (void)H5Sclose(space);
    (void)H5Dclose(array);
    return found;
}

static smc_status check_format(hid_t file, uint64_t *version, smc_error *error) {
    char format[32] = "";
    if (H5Aexists(file, "format") < 0) return DAMAGED(error, "its header fails its checksum");
    if (!get_text(file, ".", "format", format, sizeof format) ||
        strcmp(format, SMC_FORMAT_NAME) != 0)
        return SMC_REFUSE(error, "this HDF5 file is not a sigmamc run file");
    if (!get_attribute(file, ".", "format_version", H5T_NATIVE_UINT64, version) || *version == 0)
        return DAMAGED(error, "it has no format version");
    if (*version > SMC_FORMAT_VERSION)
        return SMC_REFUSE(error,
                          "format version %" PRIu64
                          " is newer than this program's, %d; use a newer sigmamc",
                          *version, SMC_FORMAT_VERSION);
    return SMC_OK;
}

static smc_status get_parameters(hid_t file, smc_params *params, smc_error *error) {
    for (size_t i = 0; i < SMC_PARAMS; i++) {
        const char *name = smc_param_table[i].info.name;
        if (smc_param_table[i].role == SMC_ROLE_PROCESS) continue;
        const htri_t present = H5Aexists_by_name(file, "parameters", name, H5P_DEFAULT);
        if (present == 0) continue;
        char value[SMC_VALUE_TEXT];
        if (!get_text(file, "parameters", name, value, sizeof value))
            return DAMAGED(error, "/parameters cannot be read");
        SMC_TRY(smc_params_set(params, name, value, error));
    }
    return smc_params_get(params, "seed") ? SMC_OK : DAMAGED(error, "it has no seed");
}

static smc_status get_settings(hid_t file, smc_settings *settings, smc_error *error) {
    smc_params *params = smc_params_create();
    if (!params) return SMC_NO_MEMORY(error);
    smc_status status = get_parameters(file, params, error);
    if (status == SMC_OK) status = smc_settings_resolve(params, settings, error);
    smc_params_free(params);
    return status;
}

/* Before version 3 there was at most one trial. */
static bool get_trials(hid_t file, uint64_t version, smc_cursor *cursor) {
    const uint64_t last = cursor->trial_steps == SMC_IN_TRIAL ? 0 : cursor->trial_steps;
    if (version < 3) {
        cursor->trials = last > 0;
        cursor->trial_end[0] = last;
    } else if (cursor->trials > SMC_MAX_TRIALS ||
               !get_array(file, "/state/trial_end", H5T_NATIVE_UINT64, cursor->trials,
                          cursor->trial_end)) {
        return false;
    }
    uint64_t end = 0;
    for (size_t k = 0; k < cursor->trials; end = cursor->trial_end[k++])
        if (cursor->trial_end[k] <= end) return false;
    return end == last;
}

static smc_status get_state(hid_t file, uint64_t version, smc_record *record, smc_error *error) {
    char therm_update[SMC_RECIPE_TEXT];
    bool found = get_text(file, "state", "therm_update", therm_update, sizeof therm_update) &&
                 get_text(file, "state", "isa", record->timing.isa, sizeof record->timing.isa);
    for (const smc_state_field *field = SMC_STATE_FIELDS;
         found && field < SMC_STATE_FIELDS + SMC_COUNT(SMC_STATE_FIELDS); field++)
        found = version < field->since ||
                get_attribute(file, "state", field->name,
                              field->type == SMC_FIELD_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_UINT64,
                              (char *)record + field->offset);
    if (!found || !get_trials(file, version, &record->cursor))
        return DAMAGED(error, "/state cannot be read");

    const smc_model *model = &record->settings.model;
    const smc_cursor *cursor = &record->cursor;
    const smc_recipe *current =
        cursor->therm_state == SMC_THERMALISING ? &record->therm_recipe : &record->settings.recipe;
    if (smc_recipe_parse(therm_update, &record->therm_recipe, NULL) ||
        smc_recipe_check(&record->therm_recipe, model, NULL) ||
        cursor->position >= smc_recipe_length(current, model) ||
        cursor->steps > record->settings.steps || cursor->therm_state > SMC_NEVER_SETTLED ||
        cursor->therm_steps > SMC_MAX_STEPS ||
        (cursor->trial_steps == SMC_IN_TRIAL
             ? cursor->therm_state != SMC_THERMALISING
             : cursor->trial_steps > cursor->therm_steps * record->settings.automatic_therm))
        return DAMAGED(error, "/state contradicts /parameters");
    return SMC_OK;
}

static smc_status get_series(hid_t file, const char *group, smc_series *series, smc_error *error) {
    double *values =
        smc_series_reserve(series, series->rows) ? calloc(series->rows + 1, sizeof *values) : NULL;
    smc_status status = values ? SMC_OK : SMC_NO_MEMORY(error);
    for (size_t column = 0; status == SMC_OK && column < series->columns; column++) {
        char path[2 * SMC_COLUMN_NAME] = "";
        smc_append(path, sizeof path, "/%s/%s", group, series->name[column]);
        if (!get_array(file, path, H5T_NATIVE_DOUBLE, series->rows, values))
            status = DAMAGED(error, "%s is missing or fails its checksum", path);
        for (size_t row = 0; row < series->rows; row++)
            smc_series_row(series, row)[column] = values[row];
    }
    free(values);
    return status;
}

/* The stored results are for other readers, but damage there is damage to the file. */
static smc_status verify_results(hid_t file, smc_error *error) {
    char first_letter[2];
    const hid_t type = H5Tcopy(H5T_C_S1);
    const bool valid = H5Tset_size(type, sizeof first_letter) >= 0 &&
                       get_array(file, "results", type, 1, first_letter);
    (void)H5Tclose(type);
    return valid ? SMC_OK : DAMAGED(error, "/results is missing or fails its checksum");
}

static smc_status get_spins(hid_t file, const smc_record *record, float **spins, smc_error *error) {
    const size_t count = smc_model_floats(&record->settings.model);
    if ((double)count * sizeof **spins > smc_memory_available())
        return SMC_REFUSE(error, "its spins do not fit in the available memory");
    *spins = smc_allocate(count, sizeof **spins);
    if (!*spins) return SMC_NO_MEMORY(error);
    if (!get_array(file, "/state/spins", H5T_NATIVE_FLOAT, count, *spins) ||
        smc_spins_checksum(*spins, count) != record->cursor.checksum)
        return DAMAGED(error, "/state/spins is missing or fails its checksum");
    return SMC_OK;
}

/* Stops after the state if `spins` is NULL. */
static smc_status get_run(hid_t file, smc_record *record, float **spins, smc_error *error) {
    uint64_t version = 0;
    SMC_TRY(check_format(file, &version, error));
    SMC_TRY(get_settings(file, &record->settings, error));
    SMC_TRY(get_state(file, version, record, error));
    if (!spins) return SMC_OK;
    if (!smc_record_add_columns(record)) return SMC_NO_MEMORY(error);
    smc_record_count_rows(record);
    SMC_TRY(get_series(file, "measurements", &record->series, error));
    SMC_TRY(get_series(file, "thermalisation", &record->warmup, error));
    SMC_TRY(get_series(file, "self_check", &record->identity, error));
    SMC_TRY(verify_results(file, error));
    return get_spins(file, record, spins, error);
}

/* `fault` gets the errno of a failed read, which says nothing about the file. */
static smc_status open_and_get(int descriptor, smc_record *record, float **spins, int *fault,
                               smc_error *error) {
    smc_hdf5_file file;
    smc_status status = SMC_OK;
    errno = 0;
    if (smc_hdf5_open(&file, descriptor, false))
        status = get_run(file.file, record, spins, error);
    else if (file.truncated)
        status = SMC_REFUSE(error, "the file is truncated");
    else
        status = SMC_REFUSE(error, "the file is truncated or damaged: its header cannot be read");
    /* If HDF5 ran out of memory, the file is not damaged. */
    if (status == SMC_INVALID && errno == ENOMEM) status = SMC_NO_MEMORY(error);
    (void)smc_hdf5_close(&file);
    *fault = file.fault;
    return status;
}

static smc_status read_once(const char *path, smc_record *record, float **spins, int *fault,
                            smc_error *error) {
    int descriptor = -1;
    *fault = open_if_hdf5(path, &descriptor);
    if (descriptor < 0)
        return SMC_REFUSE(error, "%s is not a sigmamc run file: it does not start as HDF5 does",
                          path);
    smc_status status = SMC_OK;
    H5E_BEGIN_TRY {
        status = open_and_get(descriptor, record, spins, fault, error);
    }
    H5E_END_TRY;
    (void)close(descriptor);
    if (status != SMC_OK) smc_error_prefix(error, "%s", path);
    return status;
}

static smc_status read_with_retries(const char *path, smc_record *record, float **spins,
                                    smc_error *error) {
    for (int attempts = 1;; attempts++) {
        int fault = 0;
        memset(record, 0, sizeof *record);
        const smc_status status = read_once(path, record, spins, &fault, error);
        if (!fault) return status;
        if (!smc_should_read_again(fault, attempts)) return smc_cannot("read", path, fault, error);
        smc_record_release(record);
        if (!spins) continue;
        free(*spins);
        *spins = NULL;
    }
}

smc_status smc_run_file_read(const char *path, smc_record *record, float **spins,
                             smc_error *error) {
    float *found = NULL;
    const smc_status status = read_with_retries(path, record, &found, error);
    if (spins) *spins = status == SMC_OK ? found : NULL;
    if (!spins || status != SMC_OK) free(found);
    return status;
}

smc_status smc_run_file_read_header(const char *path, smc_record *record, smc_error *error) {
    return read_with_retries(path, record, NULL, error);
}
