#include "support/base/json.h"

#include "support/base/plain_locale.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Jansson's integers are signed and seeds are not. Whole numbers travel as strings under this
 * mark, which no name can hold, and lose their quotes in the finished text. */
#define WHOLE_MARK "\x01"
#define DUMPED_MARK "\"\\u0001"

json_t *smc_json_count(uint64_t value) {
    return json_sprintf(WHOLE_MARK "%" PRIu64, value);
}

static void unquote_counts(char *text) {
    for (char *at = strstr(text, DUMPED_MARK); at; at = strstr(at, DUMPED_MARK)) {
        const char *digits = at + strlen(DUMPED_MARK);
        const size_t length = strcspn(digits, "\"");
        memmove(at, digits, length);
        memmove(at + length, digits + length + 1, strlen(digits + length));
    }
}

json_t *smc_json_number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *smc_json_value(smc_value value) {
    return json_pack("{soso}", "mean", smc_json_number(value.mean), "error",
                     smc_json_number(value.error));
}

/* A note may name a file, whose name need not be UTF-8. */
static json_t *any_text(const char *text) {
    json_t *string = json_string(text);
    char *plain = string ? NULL : strdup(text);
    if (!plain) return string;
    for (char *c = plain; *c; c++)
        if ((unsigned char)*c > '~') *c = '?';
    string = json_string(plain);
    free(plain);
    return string;
}

json_t *smc_json_notes(const smc_notes *notes) {
    json_t *array = json_array();
    for (size_t i = 0; i < notes->count; i++)
        array = smc_json_append(array, any_text(notes->text[i]));
    return array;
}

json_t *smc_json_with(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) == 0) return object;
    json_decref(object);
    return NULL;
}

json_t *smc_json_append(json_t *array, json_t *value) {
    if (json_array_append_new(array, value) == 0) return array;
    json_decref(array);
    return NULL;
}

char *smc_json_finish(json_t *root) {
    const locale_t host =
        smc_locale_make_plain(); /* Jansson mends a decimal mark of one byte only */
    const size_t length = json_dumpb(root, NULL, 0, JSON_INDENT(2));
    char *text = length ? calloc(length + 1, 1) : NULL;
    if (text && json_dumpb(root, text, length, JSON_INDENT(2)) == length) {
        unquote_counts(text);
    } else {
        free(text);
        text = NULL;
    }
    smc_locale_restore(host);
    json_decref(root);
    return text;
}
