/* An entry of "obsdata" has the means of one or more Obs in "value", and for each ensemble and
 * replica rows of a configuration's number and the deviations from those means. */
#include "data/import/stages.h"

#include <jansson.h>
#include <math.h>

bool smc_is_pyerrors(const char *text) {
    return text[strspn(text, " \t\n")] == '{' && strstr(text, "\"obsdata\"");
}

/* A Corr is padded with NaN, which is not JSON. "[ ]" is valid, and has the same length. */
static void blank_out_nan(char *text) {
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        if (*text == '\\' && text[1]) text++;
        if (quoted || *text != 'N' || !smc_starts_with(text, "NaN")) continue;
        for (int i = 0; i < 3; i++) text[i] = "[ ]"[i];
    }
}

static double number_at(const json_t *list, size_t index) {
    const json_t *item = json_array_get(list, index);
    return json_is_number(item) ? json_number_value(item) : NAN;
}

static size_t obs_count(const json_t *entry) {
    return json_array_size(json_object_get(entry, "value"));
}

/* NULL unless one ensemble accounts for the whole error. */
static const json_t *replicas_of(const json_t *entry) {
    const json_t *ensembles = json_object_get(entry, "data");
    if (json_array_size(ensembles) != 1 || json_object_get(entry, "cdata")) return NULL;
    return json_object_get(json_array_get(ensembles, 0), "replica");
}

static const json_t *rows_of(const json_t *replicas, size_t r) {
    return json_object_get(json_array_get(replicas, r), "deltas");
}

static bool fits_table(const json_t *replicas, const smc_table *table) {
    bool fits = json_array_size(replicas) == table->replicas;
    for (size_t r = 0; fits && r < table->replicas; r++)
        fits = json_array_size(rows_of(replicas, r)) == table->length[r];
    return fits;
}

static bool has_gaps(const json_t *rows) {
    const double first = number_at(json_array_get(rows, 0), 0);
    const double stride = number_at(json_array_get(rows, 1), 0) - first;
    for (size_t i = 2; i < json_array_size(rows); i++)
        if (number_at(json_array_get(rows, i), 0) != first + (double)i * stride) return true;
    return false;
}

/* The first entry that is a plain series sets the replicas and their lengths. */
static smc_status find_replica_lengths(const json_t *entries, smc_table *table, smc_error *error) {
    const json_t *replicas = NULL;
    for (size_t i = 0; !json_array_size(replicas) && i < json_array_size(entries); i++)
        replicas = replicas_of(json_array_get(entries, i));
    if (json_array_size(replicas) > SMC_MAX_TABLE_REPLICAS)
        return SMC_REFUSE(error, "more than %d replicas", SMC_MAX_TABLE_REPLICAS);
    table->replicas = json_array_size(replicas);
    for (size_t r = 0; r < table->replicas; r++) {
        table->length[r] = json_array_size(rows_of(replicas, r));
        if (table->length[r] == 0) return SMC_REFUSE(error, "replica %zu is empty", r + 1);
        table->series.rows += table->length[r];
    }
    return table->replicas ? SMC_OK : SMC_REFUSE(error, "it holds no Obs of a single ensemble");
}

/* An Obs is named by its tag, if that can be a name, or else by its place. */
static smc_status add_obs(smc_series *series, const json_t *entry, size_t obs, smc_error *error) {
    if (series->columns == SMC_MAX_FIELDS)
        return SMC_REFUSE(error, "more than %d observables", SMC_MAX_FIELDS);
    const json_t *tags = json_object_get(entry, "tag");
    if (json_is_object(tags)) tags = json_object_get(tags, "tag");
    const bool tagged =
        json_array_size(tags) >= obs_count(entry) + (tags != json_object_get(entry, "tag"));
    return smc_table_add_labelled_column(
        series, tagged ? json_string_value(json_array_get(tags, obs)) : NULL, error);
}

/* With `to` NULL, only says whether every value is there. */
static bool copy_obs(const json_t *entry, size_t obs, double *to, size_t stride) {
    const json_t *replicas = replicas_of(entry);
    const double mean = number_at(json_object_get(entry, "value"), obs);
    for (size_t r = 0, row = 0; r < json_array_size(replicas); r++) {
        const json_t *rows = rows_of(replicas, r);
        for (size_t i = 0; i < json_array_size(rows); i++, row++) {
            const double value = mean + number_at(json_array_get(rows, i), obs + 1);
            if (!isfinite(value)) return false;
            if (to) to[row * stride] = value;
        }
    }
    return true;
}

static smc_status choose_obs(const json_t *entry, smc_table *table, bool *keep, smc_error *error) {
    smc_series *series = &table->series;
    const json_t *replicas = replicas_of(entry);
    const bool fits = fits_table(replicas, table);
    for (size_t obs = 0; obs < obs_count(entry); obs++) {
        SMC_TRY(add_obs(series, entry, obs, error));
        const size_t column = series->columns - 1;
        keep[column] = fits && copy_obs(entry, obs, NULL, 0);
        if (keep[column]) continue;
        const char *reason = replicas ? "of another length" : "not of a single ensemble";
        smc_table_note(table->left_out, "'%s' (%s)", series->name[column],
                       fits ? "undefined" : reason);
    }
    for (size_t r = 0; fits && !*table->warning && r < table->replicas; r++)
        if (has_gaps(rows_of(replicas, r)))
            smc_table_note(table->warning,
                           "the configurations of replica %zu are unevenly spaced, but "
                           "are taken as consecutive",
                           r + 1);
    return SMC_OK;
}

static smc_status read_entries(const json_t *entries, smc_table *table, smc_error *error) {
    smc_series *series = &table->series;
    bool keep[SMC_MAX_FIELDS] = {false};
    SMC_TRY(find_replica_lengths(entries, table, error));
    const size_t rows = series->rows;
    series->rows = 0;
    for (size_t i = 0; i < json_array_size(entries); i++)
        SMC_TRY(choose_obs(json_array_get(entries, i), table, keep, error));
    smc_series_keep_columns(series, keep);
    if (series->columns == 0) return SMC_REFUSE(error, "it holds no Obs with finite values");
    if (!smc_series_reserve(series, rows)) return SMC_NO_MEMORY(error);
    series->rows = rows;
    const bool *kept = keep;
    double *column = series->value;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        for (size_t obs = 0; obs < obs_count(entry); obs++)
            if (*kept++) (void)copy_obs(entry, obs, column++, series->columns);
    }
    return SMC_OK;
}

smc_status smc_pyerrors_parse(smc_text_file *file, smc_table *table, smc_error *error) {
    blank_out_nan(file->text);
    json_error_t fault;
    json_t *root = json_loads(file->text, JSON_DECODE_INT_AS_REAL, &fault);
    if (!root && (!*fault.text || json_error_code(&fault) == json_error_out_of_memory))
        return SMC_NO_MEMORY(error);
    if (!root)
        return SMC_REFUSE(error, "%s:%d: not valid JSON: %s", file->name, fault.line, fault.text);
    const smc_status status = read_entries(json_object_get(root, "obsdata"), table, error);
    if (status != SMC_OK) smc_error_prefix(error, "%s", file->name);
    json_decref(root);
    return status;
}
