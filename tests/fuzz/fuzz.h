/* libFuzzer harnesses for the text parsers; tests/fuzz.sh builds and runs them. */
#ifndef SMC_TESTS_FUZZ_H
#define SMC_TESTS_FUZZ_H

#include "data/run_files/ini_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

/* Release the text in any case. */
static inline bool decode(const uint8_t *bytes, size_t length, smc_text_file *file,
                          smc_error *error) {
    *file = (smc_text_file){0};
    FILE *stream = length ? fmemopen((void *)bytes, length, "rb") : NULL;
    if (!stream) return false;
    const smc_status status = smc_text_file_read(file, stream, "input", SMC_INI_LIMIT, error);
    (void)fclose(stream);
    return status == SMC_OK;
}

#endif
