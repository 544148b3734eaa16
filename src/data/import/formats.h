/* The readers between which smc_table_parse chooses. */
#ifndef SMC_IMPORT_FORMATS_H
#define SMC_IMPORT_FORMATS_H

#include "data/import/table.h"

/* columns.c: Anyone's table of numbers, as text. docs/analysis.md says what is accepted. */

smc_status smc_columns_parse(smc_text_file *file, smc_table *table, smc_error *error);

/* pyerrors.c: The JSON format of pyerrors, as a table with a column for each Obs. */

bool smc_is_pyerrors(const char *text);
smc_status smc_pyerrors_parse(smc_text_file *file, smc_table *table, smc_error *error);

#endif
