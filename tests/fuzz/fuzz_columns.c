/* Whatever is accepted must also give a table and JSON. */
#include "data/import/table.h"
#include "data/observables/results.h"
#include "fuzz/fuzz.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    smc_text_file file;
    smc_error error;
    smc_table parsed = {0};
    smc_record record = {0};
    smc_results *results = NULL;
    if (decode(bytes, length, &file, &error) && smc_table_parse(&file, &parsed, &error) == SMC_OK) {
        if (!smc_table_take_replica(&parsed, 0, file.name, &record)) abort();
        const smc_dataset data = {&record, 1, true, &record.series.rows, {0, 0}};
        if (smc_results_compute(&data, &results, &error) != SMC_OK) abort();
        char *json = smc_results_json(results);
        char *table = smc_results_table(results);
        if (!json || !table) abort();
        free(json);
        free(table);
    }
    smc_results_free(results);
    smc_record_release(&record);
    smc_table_release(&parsed);
    smc_text_file_release(&file);
    return 0;
}
