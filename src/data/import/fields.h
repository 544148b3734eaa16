/* Splitting one line of a table into fields. */
#ifndef SMC_IMPORT_FIELDS_H
#define SMC_IMPORT_FIELDS_H

#include "support/base/common.h"

#include <string.h>

enum { SMC_MAX_FIELDS = 4096, SMC_LONGEST_ROW = 1 << 18 };

typedef struct {
    size_t count;   /* SMC_MAX_FIELDS + 1 if there are more */
    size_t written; /* with the empty ones at the end */
    char *field[SMC_MAX_FIELDS + 1];
    char copy[SMC_LONGEST_ROW];
} smc_fields;

/* Splits a copy of a line shorter than SMC_LONGEST_ROW. The separator ' ' is any white space,
 * with any bars that stand in it. Fields lose their quotes and outer spaces; empty ones at the
 * end and a # comment are dropped. */
void smc_fields_split(smc_fields *fields, const char *line, char separator);

/* Splits a line into `width` fields, if it has so many. Among blanks, tabs can mark empty cells. */
bool smc_fields_fit(smc_fields *fields, const char *line, char separator, size_t width);

/* How many of the fields are numbers. */
size_t smc_fields_numbers(const smc_fields *fields);

/* Whether a comment starts here: a #, but not a spreadsheet's #N/A, #DIV/0! and the like. */
bool smc_starts_comment(const char *text);

/* Reads a number with a decimal point or a decimal comma, or Fortran's 2.0-101. */
bool smc_field_number(const char *field, double *value);

/* Whether a field stands for a value that is absent or not finite: NA, nan, #DIV/0! and so on. */
bool smc_field_is_missing(const char *field);

/* Whether a digit comes first, after any sign or point. */
bool smc_starts_as_number(const char *text);

/* Whether a list, which has a space after each word, holds the first `length` bytes of `word`. */
bool smc_is_among(const char *list, const char *word, size_t length, bool any_case);

static inline bool smc_holds_only(const char *text, const char *characters) {
    return text[strspn(text, characters)] == '\0';
}

#endif
