/* A growing list of one-line messages. */
#ifndef SMC_BASE_NOTES_H
#define SMC_BASE_NOTES_H

#include "support/base/common.h"
#include "support/base/error.h"

/* Empty when all zero. */
typedef struct {
    char **text;
    size_t count;
} smc_notes;

/* False if memory ran out. */
bool smc_notes_add(smc_notes *notes, const char *format, ...) SMC_PRINTF(2, 3);
/* Adds copies, each after the context and a colon, unless the context is "". */
bool smc_notes_copy(smc_notes *notes, const char *context, const smc_notes *from);
void smc_notes_release(smc_notes *notes);

static inline const char *smc_notes_at(const smc_notes *notes, size_t index) {
    return index < notes->count ? notes->text[index] : NULL;
}

#endif
