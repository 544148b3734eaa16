/* Text that is printed into memory, in the C locale. Write errors are checked once, at the end. */
#ifndef SMC_BASE_MEMORY_TEXT_H
#define SMC_BASE_MEMORY_TEXT_H

#include "support/base/common.h"
#include "support/base/plain_locale.h"

#include <stdio.h>
#include <stdlib.h>

/* What `write` prints, in new memory; NULL if memory ran out. */
static inline char *smc_text_of(void (*write)(FILE *out, const void *subject),
                                const void *subject) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    if (!out) return NULL;
    const locale_t host = smc_locale_make_plain();
    write(out, subject);
    smc_locale_restore(host);
    const bool failed = ferror(out);
    if (fclose(out) == 0 && !failed) return text;
    free(text);
    return NULL;
}

#endif
