/* Splitting one line of a table into fields. */
#ifndef SMC_IO_FIELDS_H
#define SMC_IO_FIELDS_H

#include "base/common.h"

enum { SMC_MAX_FIELDS = 4096, SMC_LONGEST_ROW = 1 << 18 };

typedef struct {
    size_t count; /* SMC_MAX_FIELDS + 1 if there are more */
    char *field[SMC_MAX_FIELDS + 1];
    char copy[SMC_LONGEST_ROW];
} smc_fields;

/* Splits a copy of a line shorter than SMC_LONGEST_ROW. The separator ' ' is any white space.
 * Fields lose their quotes and outer spaces; empty ones at the end and a # comment are dropped. */
void smc_fields_split(smc_fields *fields, const char *line, char separator);

/* Whether a comment starts here: a #, but not a spreadsheet's #N/A, #DIV/0! and the like. */
bool smc_starts_comment(const char *text);

/* Reads a number with a decimal point or a decimal comma. */
bool smc_field_number(const char *field, double *value);

#endif
