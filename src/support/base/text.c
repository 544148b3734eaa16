#include "support/base/text.h"

#include "support/base/plain_locale.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

static const char DIGITS[] = "0123456789";

typedef struct {
    bool negative;
    const char *whole, *fraction, *exponent; /* exponent: after its letter, or NULL */
    size_t whole_digits, fraction_digits;
} decimal;

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9') count++;
    return count;
}

static bool split_decimal(const char *text, decimal *parts) {
    *parts = (decimal){.negative = *text == '-'};
    text += *text == '-' || *text == '+';
    parts->whole = text;
    parts->whole_digits = count_digits(text);
    text += parts->whole_digits;
    text += *text == '.';
    parts->fraction = text;
    parts->fraction_digits = count_digits(text);
    text += parts->fraction_digits;
    if (parts->whole_digits + parts->fraction_digits == 0) return false;
    if (*text == '\0') return true;
    if (!strchr("eEdD", *text)) return false;
    parts->exponent = ++text;
    text += *text == '-' || *text == '+';
    return *text && text[strspn(text, DIGITS)] == '\0';
}

bool smc_read_real(const char *text, double *value) {
    decimal parts;
    const size_t length = strlen(text);
    if (length >= LONGEST_NUMBER || !split_decimal(text, &parts)) return false;
    char copy[LONGEST_NUMBER];
    memcpy(copy, text, length + 1);
    if (parts.exponent) copy[parts.exponent - text - 1] = 'e';
    const locale_t host = smc_locale_make_plain();
    *value = strtod(copy, NULL) + 0.0; /* without a negative zero */
    smc_locale_restore(host);
    return isfinite(*value);
}

smc_status smc_parse_real(const char *text, double least, double most, double *value,
                          smc_error *error) {
    if (smc_read_real(text, value) && *value >= least && *value <= most) return SMC_OK;
    const char *hint = strchr(text, ',') ? "; write one number, with a decimal point" : "";
    if (isinf(most))
        return SMC_REFUSE(error, "'%.40s' is not a finite number >= %g%s", text, least, hint);
    return SMC_REFUSE(error, "'%.40s' is not a number from %g to %g%s", text, least, most, hint);
}

static bool read_count(const char *text, uint64_t *value) {
    decimal parts;
    if (!split_decimal(text, &parts) || parts.negative) return false;
    const long exponent = parts.exponent ? strtol(parts.exponent, NULL, 10) : 0;
    if (exponent < -LONGEST_NUMBER || exponent > LONGEST_NUMBER) return false;
    const long digits = (long)(parts.whole_digits + parts.fraction_digits);
    const long before_point = (long)parts.whole_digits + exponent;
    *value = 0;
    for (long i = 0; i < SMC_MAX(digits, before_point); i++) {
        const char *at = i < (long)parts.whole_digits ? parts.whole + i
                         : i < digits ? parts.fraction + (i - (long)parts.whole_digits)
                                      : "0";
        const uint64_t digit = (uint64_t)(*at - '0');
        if (i >= before_point) {
            if (digit) return false;
        } else if (__builtin_mul_overflow(*value, 10, value) ||
                   __builtin_add_overflow(*value, digit, value)) {
            return false;
        }
    }
    return true;
}

smc_status smc_parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *value,
                           smc_error *error) {
    if (read_count(text, value) && *value >= least && *value <= most) return SMC_OK;
    return SMC_REFUSE(error, "'%.40s' is not a whole number from %" PRIu64 " to %" PRIu64, text,
                      least, most);
}

void smc_format_real(double value, char text[SMC_REAL_TEXT]) {
    for (int digits = 15; digits <= 17; digits++) {
        text[0] = '\0';
        smc_append(text, SMC_REAL_TEXT, "%.*g", digits, value);
        double back = 0;
        if (smc_read_real(text, &back) && back == value) return;
    }
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

char *smc_trim(char *text) {
    while (is_space(*text)) text++;
    size_t length = strlen(text);
    while (length > 0 && is_space(text[length - 1])) length--;
    text[length] = '\0';
    return text;
}

void smc_lower(char *text) {
    for (; *text; text++)
        if (*text >= 'A' && *text <= 'Z') *text = (char)(*text - 'A' + 'a');
}

smc_status smc_copy_text(char *to, size_t room, const char *text, smc_error *error) {
    const size_t length = strlen(text);
    if (length >= room)
        return SMC_REFUSE(error, "'%.20s...' is longer than %zu bytes", text, room - 1);
    memcpy(to, text, length + 1);
    return SMC_OK;
}

void smc_append(char *text, size_t room, const char *format, ...) {
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    const locale_t host = smc_locale_make_plain();
    (void)vsnprintf(text + used, room - used, format, arguments);
    smc_locale_restore(host);
    va_end(arguments);
}

char *smc_printed(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const locale_t host = smc_locale_make_plain();
    const int length = vasprintf(&text, format, arguments);
    smc_locale_restore(host);
    va_end(arguments);
    return length < 0 ? NULL : text;
}

size_t smc_edit_distance(const char *a, const char *b) {
    enum { LONGEST = 64 };
    const size_t length = strnlen(b, LONGEST);
    size_t row[LONGEST + 1];
    for (size_t j = 0; j <= length; j++) row[j] = j;
    for (size_t i = 0; a[i] && i < LONGEST; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replacing = diagonal + (a[i] != b[j - 1]);
            diagonal = row[j];
            row[j] = SMC_MIN(replacing, SMC_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}
