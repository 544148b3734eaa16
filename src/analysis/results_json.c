/* Results as the JSON of docs/usage.md. Jansson passes a failed allocation up as NULL. */
#include "analysis/results.h"
#include "base/plain_locale.h"
#include "base/text.h"
#include "params/table.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* Jansson's integers are signed and seeds are not. Whole numbers travel as strings under this
 * mark, which no name can hold, and lose their quotes in the finished text. */
#define WHOLE_MARK "\x01"
#define DUMPED_MARK "\"\\u0001"

static json_t *whole_number(uint64_t value) {
    return json_sprintf(WHOLE_MARK "%" PRIu64, value);
}

static void unquote_whole_numbers(char *text) {
    for (char *at = strstr(text, DUMPED_MARK); at; at = strstr(at, DUMPED_MARK)) {
        const char *digits = at + strlen(DUMPED_MARK);
        const size_t length = strcspn(digits, "\"");
        memmove(at, digits, length);
        memmove(at + length, digits + length + 1, strlen(digits + length));
    }
}

static json_t *number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

/* These take over `value`, and give NULL after any failure. */
static json_t *with(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) == 0) return object;
    json_decref(object);
    return NULL;
}

static json_t *followed_by(json_t *array, json_t *value) {
    if (json_array_append_new(array, value) == 0) return array;
    json_decref(array);
    return NULL;
}

static json_t *parameter_value(const smc_results *results, const char *name, const char *text) {
    const smc_model *model = &results->model;
    if (strcmp(name, "size") == 0) {
        json_t *sides = json_array();
        for (int mu = 0; mu < model->dim; mu++)
            sides = followed_by(sides, json_integer(model->side[mu]));
        return sides;
    }
    if (strcmp(name, "beta") == 0) return json_real(model->beta);
    if (strcmp(name, "temperature") == 0) return number(1 / model->beta);
    if (strcmp(name, "field") == 0) return json_real(model->field);
    if (strcmp(name, "lattice") == 0 && !text) return json_string("hypercubic");
    if (strcmp(name, "boundary") == 0 && !text) return json_string("periodic");
    if (strcmp(name, "wavevector") == 0 && text) return json_string(text);
    if (strcmp(name, "couplings") == 0 && !model->listed)
        return json_pack("[ff]", model->coupling[0], model->coupling[1]);
    uint64_t count = 0;
    if (!text) return json_null();
    return smc_parse_count(text, 0, UINT64_MAX, &count, NULL) == SMC_OK ? whole_number(count)
                                                                        : json_string(text);
}

static json_t *parameters(const smc_results *results) {
    json_t *object = json_object();
    for (size_t i = 0; i < SMC_PARAMS; i++) {
        const smc_param *param = &smc_param_table[i];
        if (param->role == SMC_ROLE_PROCESS) continue;
        char key[SMC_COLUMN_NAME] = "";
        smc_append(key, sizeof key, "%s", param->info.name);
        for (char *dash = strchr(key, '-'); dash; dash = strchr(dash, '-')) *dash = '_';
        object = with(object, key, parameter_value(results, key, results->params->value[i]));
    }
    return object;
}

static json_t *observables(const smc_results *results) {
    json_t *object = json_object();
    for (size_t i = 0; i < results->count; i++) {
        const smc_estimate *e = &results->result[i].estimate;
        object = with(object, results->result[i].name,
                      json_pack("{sosososo}", "mean", number(e->mean), "error", number(e->error),
                                "tau_int", number(e->tau_int), "tau_int_error",
                                number(e->tau_int_error)));
    }
    return object;
}

static json_t *warnings(const smc_results *results) {
    json_t *array = json_array();
    for (size_t i = 0; i < results->warnings; i++)
        array = followed_by(array, json_string(results->warning[i].text));
    return array;
}

static json_t *run_summary(const smc_results *results) {
    char therm_update[SMC_RECIPE_TEXT];
    smc_recipe_format(&results->therm_recipe, therm_update);
    json_t *seeds = json_array();
    for (size_t r = 0; r < results->replicas; r++)
        seeds = followed_by(seeds, whole_number(results->seeds[r]));
    return json_pack("{sbsssososo}", "complete", results->complete, "therm_update", therm_update,
                     "therm_steps", whole_number(results->cursor.therm_steps), "steps",
                     whole_number(results->cursor.steps), "seeds", seeds);
}

static json_t *self_check(const smc_results *results) {
    return json_pack("{sosososo}", "residual", number(results->identity.mean), "error",
                     number(results->identity.error), "standard_errors",
                     number(smc_results_self_check(results)), "samples",
                     whole_number(results->identity.count));
}

static json_t *timing(const smc_results *results) {
    const smc_timing *t = &results->timing;
    return json_pack("{sososososs}", "seconds", number(t->therm_seconds + t->step_seconds),
                     "therm_seconds", number(t->therm_seconds), "ns_per_site_step",
                     number(1e9 * t->step_seconds / smc_results_site_steps(results)), "threads",
                     whole_number(t->threads), "isa", t->isa);
}

/* Jansson mends a decimal mark of one byte only. */
static char *dump(const json_t *root) {
    const locale_t host = smc_locale_make_plain();
    const size_t length = json_dumpb(root, NULL, 0, JSON_INDENT(2));
    char *text = length ? calloc(length + 1, 1) : NULL;
    if (text && json_dumpb(root, text, length, JSON_INDENT(2)) == length) {
        unquote_whole_numbers(text);
    } else {
        free(text);
        text = NULL;
    }
    smc_locale_restore(host);
    return text;
}

char *smc_results_json(const smc_results *results) {
    const bool is_run = results->params != NULL;
    json_t *root = json_pack("{ss}", "version", smc_version());
    if (is_run)
        root = with(with(root, "parameters", parameters(results)), "run", run_summary(results));
    root = with(root, "measurements", whole_number(results->measurements));
    const bool plain = results->window.factor > 0;
    root = with(root, "window_rule", json_string(plain ? "plain" : "automatic"));
    root = with(root, "window_factor", number(plain ? results->window.factor : SMC_WINDOW_FACTOR));
    root = with(root, "observables", observables(results));
    if (is_run && smc_model_is_continuous(&results->model))
        root = with(root, "self_check", self_check(results));
    if (is_run && results->replicas == 1)
        root = with(root, "checksum", json_sprintf("%016" PRIx64, results->cursor.checksum));
    root = with(root, "warnings", warnings(results));
    if (is_run) root = with(root, "timing", timing(results));

    char *text = dump(root);
    json_decref(root);
    return text;
}
