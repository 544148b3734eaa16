#include "data/import/fields.h"

#include "support/base/text.h"

#include <ctype.h>

bool smc_is_among(const char *list, const char *word, size_t length, bool any_case) {
    for (const char *end; (end = strchr(list, ' ')); list = end + 1)
        if (list + length == end && (any_case ? strncasecmp : strncmp)(list, word, length) == 0)
            return true;
    return false;
}

bool smc_starts_comment(const char *text) {
    static const char CELL_ERRORS[] = "#N/A #DIV/0! #VALUE! #NUM! #REF! #NAME? #NULL! ";
    return *text == '#' && !smc_is_among(CELL_ERRORS, text, strcspn(text, " \t,;|\""), false);
}

/* Copies a quoted field, in which "" is one quote, and returns what follows it. */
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
    const char *bars = strncmp(line, "* ", 2) == 0 ? "*" : "|&\\"; /* ROOT has *, and LaTeX & */
    const char *blanks = separator == '\t' ? " " : " \t";
    if (separator == '|') line += strspn(line, blanks);
    fields->count = 0;
    for (bool more = true; more && count <= SMC_MAX_FIELDS;) {
        if (separator == '|') line += strspn(line, "|"); /* a border, or a double bar */
        line += strspn(line, blanks);
        char *field = to;
        if (*line == '"') line = copy_quoted(line, &to);
        while (*line >= '-' && *line <= '9') *to++ = *line++; /* a fast path for digits */
        while (*line && *line != separator && (*line != '\t' || separator != ' ') &&
               !(*line == '#' && (to == field || isblank((unsigned char)to[-1])) &&
                 smc_starts_comment(line)))
            *to++ = *line++;
        more = *line && *line != '#';
        line += more;
        *to++ = '\0';
        if (separator == ' ' && *field && smc_holds_only(field, bars)) continue;
        fields->field[count++] = field = smc_trim(field);
        if (*field || (more && count > SMC_MAX_FIELDS)) fields->count = count;
    }
    fields->written = count;
}

static bool split_into(smc_fields *fields, const char *line, char separator, size_t width) {
    smc_fields_split(fields, line, separator);
    return fields->count == width ||
           (separator != ' ' && fields->count < width && fields->written >= width);
}

bool smc_fields_fit(smc_fields *fields, const char *line, char separator, size_t width) {
    if (split_into(fields, line, separator, width)) return true;
    if (!strchr(" \t|", separator)) return false;
    if (split_into(fields, line, separator == ' ' ? '\t' : ' ', width)) return true;
    smc_fields_split(fields, line, separator);
    return false;
}

size_t smc_fields_numbers(const smc_fields *fields) {
    size_t numbers = 0;
    double value = 0;
    for (size_t i = 0; i < fields->count; i++)
        numbers += smc_field_number(fields->field[i], &value);
    return numbers;
}

/* Up to 15 digits and their power of ten are exact, so one division rounds as strtod does, in a
 * fraction of its time. */
static bool read_short_decimal(const char *text, double *value) {
    static const double POWER[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *point = NULL;
    const char *c = text + (*text == '-');
    int64_t whole = 0;
    size_t digits = 0;
    for (; *c; c++) {
        if (*c == '.' && !point)
            point = c;
        else if (*c >= '0' && *c <= '9' && ++digits < SMC_COUNT(POWER))
            whole = 10 * whole + (*c - '0');
        else
            return false;
    }
    *value = (double)(*text == '-' ? -whole : whole) / POWER[point ? c - point - 1 : 0];
    return digits > 0;
}

/* Fortran drops the letter to make room for an exponent of three digits. */
static void restore_exponent_letter(char *number) {
    enum { EXPONENT = 4 };
    const size_t length = strlen(number);
    if (length <= EXPONENT || !strchr(number, '.')) return;
    char *sign = number + length - EXPONENT;
    if ((*sign != '-' && *sign != '+') || sign[-1] < '0' || sign[-1] > '9') return;
    memmove(sign + 1, sign, EXPONENT + 1);
    *sign = 'e';
}

bool smc_field_number(const char *field, double *value) {
    const size_t length = strlen(field);
    if (length < sizeof "-0.12345678901234" && read_short_decimal(field, value)) return true;
    if (smc_read_real(field, value)) return true;
    char copy[64];
    if (length + 1 >= sizeof copy) return false;
    memcpy(copy, field, length + 1);
    char *comma = strchr(copy, ',');
    if (comma) *comma = '.';
    restore_exponent_letter(copy);
    return smc_read_real(copy, value);
}

bool smc_field_is_missing(const char *field) {
    static const char MISSING[] = " nan inf infinity na n/a <na> null none missing ";
    const char *bare = field + strspn(field, "+-.*?");
    return *field == '#' || smc_is_among(MISSING, bare, strlen(bare), true);
}

bool smc_starts_as_number(const char *text) {
    text += strspn(text, "\"+-.");
    return *text >= '0' && *text <= '9';
}
