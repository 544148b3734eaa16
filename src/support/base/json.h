/* Building JSON with Jansson. A failed allocation is passed up as NULL, and is checked once. */
#ifndef SMC_BASE_JSON_H
#define SMC_BASE_JSON_H

#include "support/base/notes.h"

#include <jansson.h>

json_t *smc_json_count(uint64_t value);
json_t *smc_json_number(double value); /* null unless it is finite */
json_t *smc_json_value(smc_value value);
json_t *smc_json_notes(const smc_notes *notes);

/* These take over both arguments, and give the first, or NULL after any failure. */
json_t *smc_json_with(json_t *object, const char *key, json_t *value);
json_t *smc_json_append(json_t *array, json_t *value);

/* Takes over `root`, and gives its text in new memory, or NULL. */
char *smc_json_finish(json_t *root);

#endif
