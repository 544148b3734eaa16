/* INI files, through inih, without its silent truncation and its continuation lines. */
#ifndef SMC_RUN_FILES_INI_FILE_H
#define SMC_RUN_FILES_INI_FILE_H

#include "support/files/text_file.h"

enum { SMC_INI_LIMIT = 1 << 20 };

/* Called for each `key = value`, and with a NULL key for each [section], whose name is `value`. */
typedef smc_status smc_ini_visitor(void *context, const char *key, const char *value,
                                   smc_error *error);

/* Stops at the first error, and puts the file and line in front of its message. */
smc_status smc_ini_parse(smc_text_file *file, smc_ini_visitor *visit, void *context,
                         smc_error *error);

/* The input file of one run. */
smc_status smc_params_parse(smc_params *params, smc_text_file *file, smc_error *error);

#endif
