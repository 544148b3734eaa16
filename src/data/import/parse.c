/* Reading a table in any of the formats that docs/analysis.md describes. */
#include "data/import/stages.h"

#include <stdlib.h>

static smc_status refuse_text(smc_lines lines, size_t *error_line, smc_error *error) {
    smc_line last = {.number = 1};
    for (smc_line line; smc_lines_next(&lines, &line);)
        if (line.kind == SMC_LINE_CONTENT) last = line;
    *error_line = last.number;
    if (!last.text) return SMC_REFUSE(error, "no row of numbers was found");
    return SMC_REFUSE(error, "no row of numbers was found; '%.40s' is not one", last.start);
}

static smc_status read_table(char *text, smc_fields *fields, smc_header *header, smc_table *table,
                             smc_error *error) {
    const bool open_ended = *text && text[strlen(text) - 1] != '\n';
    smc_lines lines;
    smc_row_layout layout;
    SMC_TRY(smc_lines_open(&lines, text, table, &header->error_line, error));
    if (!smc_layout_find(lines, fields, &layout))
        return refuse_text(lines, &header->error_line, error);
    SMC_TRY(smc_header_read(lines, fields, &layout, header, table, error));
    SMC_TRY(smc_rows_read(&layout, header, open_ended, fields, table, error));
    if (header->is_grace)
        SMC_TRY(smc_grace_arrange(lines, table, &header->error_line, error));
    else if (header->could_be_pandas)
        smc_drop_pandas_header(table);
    const bool x_first = header->has_index || (header->is_grace && layout.width > 1);
    return smc_select_measurements(table, x_first, &header->error_line, error);
}

smc_status smc_table_parse(smc_text_file *file, smc_table *table, smc_error *error) {
    if (smc_is_pyerrors(file->text)) return smc_pyerrors_parse(file, table, error);
    smc_fields *fields = malloc(sizeof *fields);
    if (!fields) return SMC_NO_MEMORY(error);
    smc_header header = {0};
    const smc_status status = read_table(file->text, fields, &header, table, error);
    if (status != SMC_OK) smc_error_prefix(error, "%s:%zu", file->name, header.error_line);
    free(fields);
    return status;
}
