/* Lines of one shape make a stretch. The table is the first stretch of plain numbers, or else the
 * longest: titles hold numbers too, but rows with text in them come by the dozen. */
#include "data/import/stages.h"

#include <string.h>

enum { SURELY_A_TABLE = 200 }; /* rows */

typedef struct {
    char separator;
    size_t count, written, numbers;
} shape;

typedef struct {
    smc_row_layout layout;
    shape last;
    size_t rows;
    bool plain; /* some row is all numbers */
} stretch;

static shape split_by(smc_fields *fields, const char *text, char separator) {
    if (separator != ' ' && !strchr(text, separator)) return (shape){0};
    smc_fields_split(fields, text, separator);
    return (shape){separator, fields->count, fields->written, smc_fields_numbers(fields)};
}

static bool is_plain(shape s) {
    return s.numbers > 0 && s.numbers == s.count;
}

/* Beside text, 1,5 may be one number or two; the line above, if any, shows which. */
static shape shape_of(smc_fields *fields, const char *text, const char *above) {
    const shape semicolons = split_by(fields, text, ';');
    if (semicolons.numbers) return semicolons;
    const shape commas = split_by(fields, text, ',');
    if (is_plain(commas) || strcmp(text, ",0") == 0) return commas; /* the header of a Series */
    const shape blanks = split_by(fields, text, ' ');
    if (is_plain(blanks)) return blanks;
    const shape tabs = split_by(fields, text, '\t');
    if (tabs.numbers && tabs.count > 1) return tabs;
    if (blanks.numbers && above && !strchr(above, ',') && !strstr(text, ", ")) return blanks;
    return commas.numbers && (commas.numbers >= blanks.numbers || commas.count >= blanks.count)
               ? commas
               : blanks;
}

static bool continues(const stretch *s, smc_fields *fields, const char *text) {
    if (!smc_fields_fit(fields, text, s->last.separator, s->layout.width) &&
        (s->last.separator == ' ' || fields->written != s->last.written))
        return false;
    return smc_fields_numbers(fields) > 0;
}

static bool is_table(const stretch *s) {
    return s->rows >= (s->plain ? 2 : SURELY_A_TABLE);
}

static bool next_stretch(smc_lines *lines, smc_fields *fields, stretch *s) {
    *s = (stretch){0};
    smc_lines ahead = *lines;
    const char *above = NULL;
    for (smc_line line; !is_table(s) && smc_lines_next(&ahead, &line); *lines = ahead) {
        if (line.kind != SMC_LINE_CONTENT) continue;
        if (s->rows == 0) {
            s->last = shape_of(fields, line.text, above);
            above = line.text;
            if (!s->last.numbers) continue;
            s->layout = (smc_row_layout){*lines, line, s->last.separator, s->last.count};
        } else if (continues(s, fields, line.text)) {
            s->last.count = fields->count;
            s->last.numbers = smc_fields_numbers(fields);
            s->layout.width = SMC_MAX(s->layout.width, fields->count);
        } else {
            break;
        }
        s->rows++;
        s->plain |= is_plain(s->last);
    }
    return s->rows > 0;
}

static bool is_better(const stretch *s, const stretch *best) {
    return is_table(s) || s->rows > best->rows || (s->rows == best->rows && s->plain > best->plain);
}

bool smc_layout_find(smc_lines lines, smc_fields *fields, smc_row_layout *layout) {
    stretch best = {0};
    stretch s;
    for (smc_lines rest = lines; !is_table(&best) && next_stretch(&rest, fields, &s);)
        if (is_better(&s, &best)) best = s;
    /* A message may have cut the first rows off from the others. */
    while (best.rows && next_stretch(&lines, fields, &s)) {
        if (s.last.separator != best.last.separator || s.layout.width != best.layout.width ||
            s.last.numbers != best.last.numbers)
            continue;
        *layout = s.layout;
        return true;
    }
    return false;
}
