/* Anyone's table of numbers, as text. docs/files.md says what is accepted. */
#ifndef SMC_IO_COLUMNS_H
#define SMC_IO_COLUMNS_H

#include "io/text_file.h"
#include "stats/series.h"

#define SMC_COLUMNS_LIMIT ((size_t)1 << 31)

/* Fills an empty series; release it in any case. */
smc_status smc_columns_parse(smc_text_file *file, smc_series *series, smc_error *error);

#endif
