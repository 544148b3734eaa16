/* Bytes of a file, and what should come of them. */
#ifndef SMC_TESTS_IO_SAMPLE_H
#define SMC_TESTS_IO_SAMPLE_H

#include "data/run_files/ini_file.h"
#include "helpers/helpers.h"

#include <string.h>

typedef struct {
    const char *bytes;
    size_t length;
    const char *expected;
} sample;
#define SAMPLE(bytes, expected)                                                                    \
    { bytes, sizeof(bytes) - 1, expected }

static inline smc_status decode(const sample *s, smc_text_file *file, smc_error *error) {
    FILE *stream = tmpfile();
    ck_assert(stream && fwrite(s->bytes, 1, s->length, stream) == s->length);
    rewind(stream);
    const smc_status status = smc_text_file_read(file, stream, "f", SMC_INI_LIMIT, error);
    ck_assert_int_eq(fclose(stream), 0);
    return status;
}

static inline void assert_starts(const char *text, const char *start) {
    ck_assert_msg(strncmp(text, start, strlen(start)) == 0, "'%s' does not start with '%s'", text,
                  start);
}

#endif
