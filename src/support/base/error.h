/* Filling in an smc_error. */
#ifndef SMC_BASE_ERROR_H
#define SMC_BASE_ERROR_H

#include <sigmamc/sigmamc.h>

#define SMC_PRINTF(text, first) __attribute__((format(printf, text, first)))

/* Writes a one-line message to `error`, which may be NULL. */
void smc_error_set(smc_error *error, const char *format, ...) SMC_PRINTF(2, 3);

/* Puts "context: " in front of the message that `error` holds. */
void smc_error_prefix(smc_error *error, const char *format, ...) SMC_PRINTF(2, 3);

/* Expressions that set the message and give the status, for `return`. */
#define SMC_REFUSE(error, ...) (smc_error_set(error, __VA_ARGS__), (smc_status)SMC_INVALID)
#define SMC_FAIL(error, ...) (smc_error_set(error, __VA_ARGS__), (smc_status)SMC_FAILED)
#define SMC_NO_MEMORY(error) SMC_FAIL(error, "out of memory")

/* Passes a failure on to the caller. Only where nothing has to be released. */
#define SMC_TRY(call)                                                                              \
    do {                                                                                           \
        const smc_status tried = (call);                                                           \
        if (tried != SMC_OK) return tried;                                                         \
    } while (0)

#endif
