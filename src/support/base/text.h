/* Strict reading and exact writing of numbers, whatever the locale, and small string helpers. */
#ifndef SMC_BASE_TEXT_H
#define SMC_BASE_TEXT_H

#include "support/base/common.h"
#include "support/base/error.h"

/* A finite decimal number and nothing else. Fortran's 1.5D+00 is one. */
bool smc_read_real(const char *text, double *value);

/* The same within limits, with a message. `most` may be infinite. */
smc_status smc_parse_real(const char *text, double least, double most, double *value,
                          smc_error *error);

/* A whole number, read exactly; 1e6 and 2.5e3 are whole. */
smc_status smc_parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *value,
                           smc_error *error);

/* The shortest text that reads back as `value`. */
enum { SMC_REAL_TEXT = 32 };
void smc_format_real(double value, char text[SMC_REAL_TEXT]);

/* Cuts white space from both ends, in place. */
char *smc_trim(char *text);
void smc_lower(char *text);

/* Refuses text that does not fit. */
smc_status smc_copy_text(char *to, size_t room, const char *text, smc_error *error);

/* Adds to the text in a buffer of `room` bytes, as far as it fits. */
void smc_append(char *text, size_t room, const char *format, ...) SMC_PRINTF(3, 4);

/* Formats into new memory; NULL if memory ran out. */
char *smc_printed(const char *format, ...) SMC_PRINTF(1, 2);

/* The number of one-letter edits between two short names. */
size_t smc_edit_distance(const char *a, const char *b);

#endif
