/* Consecutive lines of one shape form a block. The table is the first block with rows of numbers
 * only, or else the longest block: titles can hold numbers too, but there are few of them. */
#include "data/import/stages.h"

enum { SURELY_A_TABLE = 200 }; /* rows */

typedef struct {
    char separator;
    size_t count, written, numbers;
} shape;

typedef struct {
    smc_row_layout layout;
    shape last;
    size_t rows;
    bool has_numeric_row;
} line_block;

static shape split_by(smc_fields *fields, const char *text, char separator) {
    if (separator != ' ' && !strchr(text, separator)) return (shape){0};
    smc_fields_split(fields, text, separator);
    return (shape){separator, fields->count, fields->written, smc_fields_numbers(fields)};
}

static bool is_all_numbers(shape s) {
    return s.numbers > 0 && s.numbers == s.count;
}

/* Beside text, 1,5 may be one number or two; the line above, if any, shows which. */
static shape shape_of(smc_fields *fields, const char *text, const char *above) {
    const shape semicolons = split_by(fields, text, ';');
    if (semicolons.numbers) return semicolons;
    const shape commas = split_by(fields, text, ',');
    if (is_all_numbers(commas) || strcmp(text, ",0") == 0) return commas; /* pandas writes ,0 */
    const shape blanks = split_by(fields, text, ' ');
    const shape bars = split_by(fields, text, '|');
    if (bars.numbers && bars.numbers >= SMC_MAX(blanks.numbers, commas.numbers)) return bars;
    if (is_all_numbers(blanks)) return blanks;
    const shape tabs = split_by(fields, text, '\t');
    if (tabs.numbers && tabs.count > 1) return tabs;
    if (blanks.numbers && above && !strchr(above, ',') && !strstr(text, ", ")) return blanks;
    return commas.numbers && (commas.numbers >= blanks.numbers || commas.count >= blanks.count)
               ? commas
               : blanks;
}

static bool continues(const line_block *block, smc_fields *fields, const char *text) {
    if (!smc_fields_fit(fields, text, block->last.separator, block->layout.width) &&
        (block->last.separator == ' ' || fields->written != block->last.written))
        return false;
    return smc_fields_numbers(fields) > 0;
}

static bool is_table(const line_block *block) {
    return block->rows >= (block->has_numeric_row ? 2 : SURELY_A_TABLE);
}

static bool next_block(smc_lines *lines, smc_fields *fields, line_block *block) {
    *block = (line_block){0};
    smc_lines ahead = *lines;
    const char *above = NULL;
    for (smc_line line; !is_table(block) && smc_lines_next(&ahead, &line); *lines = ahead) {
        if (line.kind != SMC_LINE_CONTENT) continue;
        if (block->rows == 0) {
            block->last = shape_of(fields, line.text, above);
            above = line.text;
            if (!block->last.numbers) continue;
            block->layout =
                (smc_row_layout){*lines, line, block->last.separator, block->last.count};
        } else if (continues(block, fields, line.text)) {
            block->last.count = fields->count;
            block->last.numbers = smc_fields_numbers(fields);
            block->layout.width = SMC_MAX(block->layout.width, fields->count);
        } else {
            break;
        }
        block->rows++;
        block->has_numeric_row |= is_all_numbers(block->last);
    }
    return block->rows > 0;
}

bool smc_layout_find(smc_lines lines, smc_fields *fields, smc_row_layout *layout) {
    line_block best = {0};
    line_block block;
    for (smc_lines rest = lines; !is_table(&best) && next_block(&rest, fields, &block);)
        if (is_table(&block) || block.rows > best.rows ||
            (block.rows == best.rows && block.has_numeric_row > best.has_numeric_row))
            best = block;
    /* A message may have cut the first rows off from the others. */
    while (best.rows && next_block(&lines, fields, &block)) {
        if (block.last.separator != best.last.separator ||
            block.layout.width != best.layout.width || block.last.numbers != best.last.numbers)
            continue;
        *layout = block.layout;
        return true;
    }
    return false;
}
