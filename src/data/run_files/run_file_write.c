#include "data/observables/results.h"
#include "data/parameters/table.h"
#include "data/run_files/run_file.h"
#include "data/run_files/run_file_additions.h"
#include "support/base/error.h"
#include "support/files/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CHUNK_VALUES = 1 << 16 };

static bool put_attribute(hid_t place, const char *name, hid_t type, const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(place, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, value) >= 0;
    smc_hdf5_release(space);
    return smc_hdf5_release(attribute) && written;
}

/* Strings have a fixed length, since no checksum covers those of variable length. */
static hid_t text_type(const char *text) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    (void)H5Tset_size(type, strlen(text) + 1);
    return type;
}

static bool put_text(hid_t place, const char *name, const char *text) {
    const hid_t type = text_type(text);
    const bool written = put_attribute(place, name, type, text);
    return smc_hdf5_release(type) && written;
}

/* Creates an array in equal chunks with checksums; `chunk` gets their shape. */
static hid_t create_array(hid_t place, const char *name, hid_t type, int rank, const hsize_t *shape,
                          hsize_t *chunk) {
    hsize_t room = CHUNK_VALUES;
    for (int i = rank - 1; i >= 0 && shape[0] > 0; i--) {
        chunk[i] = smc_divide_up(shape[i], smc_divide_up(shape[i], room));
        room = SMC_MAX(room / shape[i], 1);
    }
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    const bool ready =
        shape[0] == 0 || (H5Pset_chunk(layout, rank, chunk) >= 0 && H5Pset_fletcher32(layout) >= 0);
    const hid_t space = H5Screate_simple(rank, shape, NULL);
    const hid_t array = ready
                            ? H5Dcreate2(place, name, type, space, H5P_DEFAULT, layout, H5P_DEFAULT)
                            : H5I_INVALID_HID;
    smc_hdf5_release(space);
    smc_hdf5_release(layout);
    return array;
}

static bool put_list(hid_t place, const char *name, hid_t type, hsize_t count, const void *values) {
    hsize_t chunk = 0;
    const hid_t array = create_array(place, name, type, 1, &count, &chunk);
    const bool written = H5Dwrite(array, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    return smc_hdf5_release(array) && written;
}

static hid_t create_group(hid_t place, const char *name) {
    return H5Gcreate2(place, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
}

static bool put_series(hid_t file, const char *name, const smc_series *series) {
    const hid_t group = create_group(file, name);
    double *values = calloc(series->rows + 1, sizeof *values);
    bool written = values != NULL;
    for (size_t column = 0; written && column < series->columns; column++) {
        smc_series_get_column(series, column, 0, series->rows, values);
        written = put_list(group, series->name[column], H5T_NATIVE_DOUBLE, series->rows, values);
    }
    free(values);
    return smc_hdf5_release(group) && written;
}

/* Slabs start[0] ... start[0] + count[0] - 1 along the last direction. */
static bool put_slabs(hid_t array, int rank, const hsize_t *start, const hsize_t *count,
                      const float *spins) {
    const hid_t in_file = H5Dget_space(array);
    const hid_t in_memory = H5Screate_simple(rank, count, NULL);
    const bool written =
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
        H5Dwrite(array, H5T_NATIVE_FLOAT, in_memory, in_file, H5P_DEFAULT, spins) >= 0;
    smc_hdf5_release(in_memory);
    return smc_hdf5_release(in_file) && written;
}

/* A few slabs at a time, to spare a second copy of a large lattice. */
static bool put_spins(hid_t group, const smc_model *model, const smc_lattice *lattice) {
    hsize_t shape[SMC_MAX_DIM + 1] = {0};
    hsize_t chunk[SMC_MAX_DIM + 1] = {0};
    for (int mu = 0; mu < model->dim; mu++) shape[model->dim - 1 - mu] = model->side[mu];
    shape[model->dim] = (hsize_t)model->components;
    const hid_t array =
        create_array(group, "spins", H5T_NATIVE_FLOAT, model->dim + 1, shape, chunk);
    const hsize_t slabs = model->side[model->dim - 1];
    const hsize_t together = model->dim == 1 ? slabs : SMC_MAX(chunk[0], 1);
    float *spins = calloc(smc_model_floats(model) / slabs * together, sizeof *spins);
    bool written = spins != NULL;
    for (hsize_t start[SMC_MAX_DIM + 1] = {0}; written && start[0] < slabs; start[0] += together) {
        shape[0] = SMC_MIN(together, slabs - start[0]);
        smc_lattice_get_spins(lattice, start[0] * (lattice->sites / slabs),
                              (start[0] + shape[0]) * (lattice->sites / slabs), spins);
        written = put_slabs(array, model->dim + 1, start, shape, spins);
    }
    free(spins);
    return smc_hdf5_release(array) && written;
}

/* The oldest version that holds the run, so that as many programs as possible can read it. */
static uint64_t version_for(const smc_record *record) {
    return record->cursor.trials > 1 ? SMC_FORMAT_VERSION : 2;
}

static bool put_state(hid_t file, const smc_record *record, const smc_lattice *lattice) {
    const uint64_t version = version_for(record);
    const hid_t group = create_group(file, "state");
    char therm_update[SMC_RECIPE_TEXT];
    smc_recipe_format(&record->therm_recipe, therm_update);
    bool written =
        put_text(group, "therm_update", therm_update) && put_text(group, "isa", record->timing.isa);
    for (const smc_state_field *field = SMC_STATE_FIELDS;
         written && field < SMC_STATE_FIELDS + SMC_COUNT(SMC_STATE_FIELDS); field++)
        written =
            version < field->since ||
            put_attribute(group, field->name,
                          field->type == SMC_FIELD_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_UINT64,
                          (const char *)record + field->offset);
    if (written && version >= 3)
        written = put_list(group, "trial_end", H5T_NATIVE_UINT64, record->cursor.trials,
                           record->cursor.trial_end);
    written = written && put_spins(group, &record->settings.model, lattice);
    return smc_hdf5_release(group) && written;
}

static bool put_parameters(hid_t file, const smc_params *params) {
    const hid_t group = create_group(file, "parameters");
    bool written = true;
    for (size_t i = 0; written && i < SMC_PARAMS; i++)
        written =
            !params->value[i] || put_text(group, smc_param_table[i].info.name, params->value[i]);
    return smc_hdf5_release(group) && written;
}

static bool put_results(hid_t file, const smc_results *results) {
    char *json = smc_results_json(results);
    if (!json) return false;
    const hid_t type = text_type(json);
    const bool written = put_list(file, "results", type, 1, json);
    free(json);
    return smc_hdf5_release(type) && written;
}

static bool put_run(hid_t file, const smc_record *record, const smc_lattice *lattice) {
    const uint64_t version = version_for(record);
    const smc_dataset data = smc_dataset_of_run(record);
    smc_results *results = NULL;
    const bool written =
        smc_results_compute(&data, &results, NULL) == SMC_OK &&
        put_text(file, "format", SMC_FORMAT_NAME) &&
        put_attribute(file, "format_version", H5T_NATIVE_UINT64, &version) &&
        put_text(file, "program_version", smc_version()) && put_parameters(file, results->params) &&
        put_results(file, results) && put_series(file, "measurements", &record->series) &&
        put_series(file, "thermalisation", &record->warmup) &&
        put_series(file, "self_check", &record->identity) && put_state(file, record, lattice);
    smc_results_free(results);
    return written;
}

/* `fault` gets the errno of a failed read. A file that is gone, or no longer HDF5, has nothing to
 * keep, and must not stop the save. */
static smc_status keep_additions(int base, const char *path, hid_t file, int *fault,
                                 smc_error *error) {
    const int descriptor = openat(base, path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        *fault = errno == ENOENT ? 0 : errno;
        return *fault ? smc_cannot("read", path, *fault, error) : SMC_OK;
    }
    smc_hdf5_file old;
    smc_error reason = {"out of memory"};
    errno = 0;
    const bool kept = smc_hdf5_open(&old, descriptor, false)
                          ? smc_run_file_copy_additions(old.file, file, &reason) == SMC_OK
                          : errno != ENOMEM;
    (void)smc_hdf5_close(&old);
    (void)close(descriptor);
    *fault = old.fault;
    if (*fault) return smc_cannot("read", path, *fault, error);
    return kept ? SMC_OK : SMC_FAIL(error, "cannot write %s: %s", path, reason.message);
}

static smc_status write_once(int base, const char *path, bool continued, const smc_record *record,
                             const smc_lattice *lattice, int *read_fault, smc_error *error) {
    smc_file *file = NULL;
    *read_fault = 0;
    SMC_TRY(smc_file_open_at(base, path, true, &file, error));
    smc_hdf5_file made;
    const bool written = smc_hdf5_open(&made, fileno(smc_file_stream(file)), true) &&
                         put_run(made.file, record, lattice);
    smc_status status = written && continued && !made.fault
                            ? keep_additions(base, path, made.file, read_fault, error)
                            : SMC_OK;
    if (!smc_hdf5_close(&made) || !written)
        status = SMC_FAIL(error, "cannot write %s: %s", path,
                          made.fault ? strerror(made.fault) : "out of memory");
    return smc_file_close(file, status, error);
}

smc_status smc_run_file_write(int base, const char *path, bool continued, const smc_record *record,
                              const smc_lattice *lattice, smc_error *error) {
    smc_status status = SMC_OK;
    int fault = 0;
    int attempts = 0;
    H5E_BEGIN_TRY {
        do status = write_once(base, path, continued, record, lattice, &fault, error);
        while (smc_should_read_again(fault, ++attempts));
    }
    H5E_END_TRY;
    return status;
}
