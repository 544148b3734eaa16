#include "data/import/stages.h"

#include <math.h>

static const char *decimals_of(const char *field) {
    while (*field && *field != '.' && *field != ',') field++;
    return field;
}

static void note_decimal_mark(smc_notation *notation, const char *field, size_t line) {
    const char *mark = decimals_of(field);
    if (!*mark) return;
    size_t *first = *mark == '.' ? &notation->point_line : &notation->comma_line;
    if (!*first) *first = line;
    if (*mark == '.') return;
    field += strspn(field, "+-");
    notation->not_thousands |=
        *field == '0' || mark == field || mark - field > 3 || strlen(mark) != 4;
}

smc_status smc_notation_note(smc_notation *notation, const smc_line *line, const smc_fields *fields,
                             const double *row, smc_error *error) {
    for (size_t i = 0; i < notation->width; i++)
        if (!isnan(row[i])) note_decimal_mark(notation, fields->field[i], line->number);
    if (notation->point_line && notation->comma_line)
        return SMC_REFUSE(error,
                          "line %zu has a decimal point and line %zu a decimal comma; use one of "
                          "them, and no thousands separator",
                          notation->point_line, notation->comma_line);
    double as_one = 0;
    notation->could_be_one_column =
        notation->could_be_one_column && smc_field_number(line->start, &as_one);
    const size_t tail = strlen(decimals_of(fields->field[notation->width - 1]));
    notation->shortest_tail = notation->rows ? SMC_MIN(notation->shortest_tail, tail) : tail;
    notation->longest_tail = SMC_MAX(notation->longest_tail, tail);
    notation->ends_in_gaps |= isnan(row[notation->width - 1]);
    notation->rows++;
    return SMC_OK;
}

bool smc_notation_is_cut(const smc_notation *notation, const char *field) {
    enum { ROWS_THAT_SHOW_A_FORMAT = 10, CHANCE_ZEROS = 2 };
    if (notation->rows < ROWS_THAT_SHOW_A_FORMAT || notation->ends_in_gaps) return false;
    const size_t slack = notation->shortest_tail == notation->longest_tail ? 0 : CHANCE_ZEROS;
    return !field[strspn(field, "+-")] ||
           strlen(decimals_of(field)) + slack < notation->shortest_tail;
}

smc_status smc_notation_check(const smc_notation *notation, smc_error *error) {
    if (notation->could_be_one_column)
        return SMC_REFUSE(
            error,
            "rows such as 1,5 could be two columns or one with a decimal comma; add a header");
    if (notation->comma_line && !notation->not_thousands)
        return SMC_REFUSE(error, "a number such as 1,234 could have a decimal comma or a thousands "
                                 "separator; use decimal points");
    return SMC_OK;
}
