#include "support/base/notes.h"

#include "support/base/plain_locale.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

bool smc_notes_add(smc_notes *notes, const char *format, ...) {
    char **texts = reallocarray(notes->text, notes->count + 1, sizeof *texts);
    if (!texts) return false;
    notes->text = texts;
    va_list arguments;
    va_start(arguments, format);
    const locale_t host = smc_locale_make_plain();
    const int length = vasprintf(&texts[notes->count], format, arguments);
    smc_locale_restore(host);
    va_end(arguments);
    if (length < 0) return false;
    for (char *c = texts[notes->count++]; *c; c++)
        if ((unsigned char)*c < ' ') *c = '?';
    return true;
}

bool smc_notes_copy(smc_notes *notes, const char *context, const smc_notes *from) {
    for (size_t i = 0; i < from->count; i++)
        if (!smc_notes_add(notes, "%s%s%s", context, *context ? ": " : "", from->text[i]))
            return false;
    return true;
}

void smc_notes_release(smc_notes *notes) {
    for (size_t i = 0; i < notes->count; i++) free(notes->text[i]);
    free(notes->text);
    *notes = (smc_notes){0};
}
