/* The one place where typed and saved text is decoded: gzip, byte-order marks, UTF-16 and UTF-32,
 * any line ending, and the spaces and minus signs of word processors. */
#ifndef SMC_FILES_TEXT_FILE_H
#define SMC_FILES_TEXT_FILE_H

#include "support/base/common.h"

#include <sigmamc/sigmamc.h>
#include <stdio.h>

typedef struct {
    const char *name; /* for messages */
    char *text;
    char *rest;
    size_t line; /* the number of the one returned last */
} smc_text_file;

/* Read all of a file ("-" is standard input) or a stream, up to `limit` bytes when unpacked.
 * Release the text in any case. */
smc_status smc_text_file_open(smc_text_file *file, const char *path, size_t limit,
                              smc_error *error);
smc_status smc_text_file_read(smc_text_file *file, FILE *stream, const char *name, size_t limit,
                              smc_error *error);
void smc_text_file_release(smc_text_file *file);

/* Without its ending, and the caller's to change. NULL after the last. */
char *smc_text_file_next_line(smc_text_file *file);

/* Whether text is UTF-8 without control characters, and so safe to show and to store. */
bool smc_is_printable(const char *text);

#endif
