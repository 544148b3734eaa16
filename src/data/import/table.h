/* A table of measurements from any program, and what the user should be told about it. */
#ifndef SMC_IMPORT_TABLE_H
#define SMC_IMPORT_TABLE_H

#include "data/observables/record.h"
#include "support/base/error.h"
#include "support/files/text_file.h"

#define SMC_TABLE_LIMIT ((size_t)1 << 31)

enum { SMC_MAX_TABLE_REPLICAS = 4096 };

/* Empty when all zero. */
typedef struct {
    smc_series series; /* while it is read, NaN stands for a cell without a number */
    uint32_t *line;    /* of each row of a text */
    size_t replicas;
    size_t length[SMC_MAX_TABLE_REPLICAS]; /* rows of each replica; they follow one another */
    size_t warm_up_line, warm_up_rows;     /* where a warm-up may end, and its length; or 0 */
    char left_out[SMC_IMPORT_NOTE_TEXT];   /* a list, or "" */
    char warning[SMC_IMPORT_NOTE_TEXT];    /* a list of warnings about the numbers, or "" */
} smc_table;

/* Fills an empty table from any format that docs/analysis.md names. Release it in any case. */
smc_status smc_table_parse(smc_text_file *file, smc_table *table, smc_error *error);
void smc_table_release(smc_table *table);

/* Fills an empty record with a replica; the first also gets the warning, after the file's name.
 * Take each once. False if memory ran out. */
bool smc_table_take_replica(smc_table *table, size_t replica, const char *name, smc_record *record);

/* For the readers. */

/* An empty name gives "column1" and so on. */
smc_status smc_table_add_column(smc_series *series, const char *name, smc_error *error);
/* The same, but a label that is NULL or cannot be a name leaves the column numbered. */
smc_status smc_table_add_labelled_column(smc_series *series, const char *label, smc_error *error);

/* Adds an item to a table's `left_out` or `warning`. */
void smc_table_note(char list[SMC_IMPORT_NOTE_TEXT], const char *format, ...) SMC_PRINTF(2, 3);

#endif
