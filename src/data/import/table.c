#include "data/import/table.h"

#include "data/observables/observables.h"
#include "support/base/text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void smc_table_release(smc_table *table) {
    smc_series_release(&table->series);
    free(table->line);
    table->line = NULL;
}

bool smc_table_take_replica(smc_table *table, size_t replica, const char *name,
                            smc_record *record) {
    if (replica == 0 && *table->warning) {
        const bool fits =
            smc_is_printable(name) &&
            strlen(name) + strlen(": ") + strlen(table->warning) < SMC_IMPORT_NOTE_TEXT;
        smc_append(record->import_warning, sizeof record->import_warning, "%s%s%s",
                   fits ? name : "", fits ? ": " : "", table->warning);
    }
    smc_series *from = &table->series;
    if (table->replicas == 1) {
        record->series = *from;
        *from = (smc_series){0};
        return true;
    }
    size_t first = 0;
    for (size_t r = 0; r < replica; r++) first += table->length[r];
    return smc_series_copy_rows(from, first, table->length[replica], &record->series);
}

smc_status smc_table_add_column(smc_series *series, const char *name, smc_error *error) {
    const size_t number = series->columns + 1;
    char numbered[SMC_COLUMN_NAME];
    (void)snprintf(numbered, sizeof numbered, "column%zu", number);
    if (!*name) name = numbered;
    if (!smc_is_printable(name))
        return SMC_REFUSE(
            error, "the name of column %zu is not printable UTF-8; save the file as UTF-8", number);
    if (strlen(name) >= SMC_LONGEST_NAME)
        return SMC_REFUSE(error, "the name of column %zu is longer than %d bytes", number,
                          SMC_LONGEST_NAME - 1);
    if (smc_series_find(series, name) < series->columns)
        return SMC_REFUSE(error, "two columns are called '%s'", name);
    return smc_series_add_column(series, name) ? SMC_OK : SMC_NO_MEMORY(error);
}

smc_status smc_table_add_labelled_column(smc_series *series, const char *label, smc_error *error) {
    const smc_status status = label ? smc_table_add_column(series, label, error) : SMC_INVALID;
    return status == SMC_INVALID ? smc_table_add_column(series, "", error) : status;
}

/* Items are added whole or not at all, so that no character is cut in two. */
void smc_table_note(char list[SMC_IMPORT_NOTE_TEXT], const char *format, ...) {
    static const char MORE[] = "; and more";
    char item[SMC_IMPORT_NOTE_TEXT];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(item, sizeof item, format, arguments);
    va_end(arguments);
    if (strstr(list, MORE)) return;
    if (strlen(list) + strlen("; ") + strlen(item) + sizeof MORE > SMC_IMPORT_NOTE_TEXT)
        smc_append(list, SMC_IMPORT_NOTE_TEXT, "%s", MORE);
    else
        smc_append(list, SMC_IMPORT_NOTE_TEXT, "%s%s", *list ? "; " : "", item);
}
