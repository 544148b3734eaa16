#include "io/fields.h"

#include "base/text.h"

#include <string.h>

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static bool separates(char c, char separator) {
    return separator == ' ' ? is_blank(c) : c == separator;
}

bool smc_starts_comment(const char *text) {
    static const char *const CELL_ERRORS[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#NUM!",
                                              "#REF!", "#NAME?",  "#NULL!"};
    for (size_t i = 0; *text == '#' && i < SMC_COUNT(CELL_ERRORS); i++)
        if (strncmp(text, CELL_ERRORS[i], strlen(CELL_ERRORS[i])) == 0) return false;
    return *text == '#';
}

/* Copies a quoted stretch, in which "" is one quote, and returns what follows it. */
static const char *copy_quoted(const char *from, char **to) {
    for (from++; *from && (*from != '"' || from[1] == '"'); from++) {
        from += *from == '"';
        *(*to)++ = *from;
    }
    return from + (*from == '"');
}

void smc_fields_split(smc_fields *fields, const char *line, char separator) {
    char *to = fields->copy;
    size_t count = 0;
    fields->count = 0;
    for (bool more = true; more && count <= SMC_MAX_FIELDS;) {
        while (is_blank(*line) && *line != (separator == '\t' ? '\t' : '\0')) line++;
        char *field = to;
        if (*line == '"') line = copy_quoted(line, &to);
        while (*line && !separates(*line, separator) &&
               !(*line == '#' && (to == field || is_blank(to[-1])) && smc_starts_comment(line)))
            *to++ = *line++;
        more = *line && *line != '#';
        line += more;
        *to++ = '\0';
        fields->field[count++] = field = smc_trim(field);
        if (*field || (more && count > SMC_MAX_FIELDS)) fields->count = count;
    }
}

bool smc_field_number(const char *field, double *value) {
    const char *comma = strchr(field, ',');
    if (!comma) return smc_read_real(field, value);
    char copy[64];
    if (smc_copy_text(copy, sizeof copy, field, NULL) != SMC_OK) return false;
    copy[comma - field] = '.';
    return smc_read_real(copy, value);
}
