#include "data/import/stages.h"

bool smc_starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static smc_line_kind kind_of(const char *start) {
    if (*start >= '0' && *start <= '9') return SMC_LINE_CONTENT;
    if (!*start ||
        (smc_holds_only(start, " \t-=_~+|:.'") &&
         (strstr(start, "--") || strpbrk(start, "=_~:"))) ||
        strcmp(start, "\\hline") == 0)
        return SMC_LINE_BLANK;
    if (smc_holds_only(start, " \t,;|\"")) return SMC_LINE_EMPTY_CELLS;
    if (smc_starts_comment(start) || *start == '%' || *start == '!' || smc_starts_with(start, "//"))
        return SMC_LINE_COMMENT;
    return *start == '@' || smc_holds_only(start, "& \t") ? SMC_LINE_GRACE : SMC_LINE_CONTENT;
}

bool smc_lines_next(smc_lines *lines, smc_line *line) {
    if (lines->next >= lines->end) return false;
    const char *text = lines->next;
    const char *start = text;
    while (*start == ' ' || *start == '\t' || *start == '\f' || *start == '\v') start++;
    lines->next += strlen(text) + 1;
    *line = (smc_line){text, start, ++lines->number, kind_of(start)};
    return true;
}

/* A LAMMPS log echoes its input and reports timings, which look like tables too. Each run's own
 * table stands between its memory use and its loop time. Runs may sample different ensembles, so
 * the last is taken, but not one without rows, such as a `run 0`, or one in the multi-line style.
 */
static void narrow_to_last_run(smc_lines *lines, smc_table *table) {
    enum { FEWEST_ROWS = 3 };
    smc_lines rest = *lines;
    smc_lines run = rest;
    bool in_run = false;
    size_t runs = 0;
    size_t rows = 0;
    size_t chosen = 0;
    for (smc_line line; smc_lines_next(&rest, &line);) {
        if (smc_starts_with(line.start, "Per MPI rank memory") ||
            smc_starts_with(line.start, "Memory usage per processor")) {
            run = rest;
            in_run = true;
            runs++;
            rows = 0;
        }
        rows += smc_starts_as_number(line.start);
        const bool ended = smc_starts_with(line.start, "Loop time of");
        if (!in_run || (!ended && rest.next < rest.end)) continue;
        if (ended) run.end = line.text;
        if (!chosen || rows >= FEWEST_ROWS) {
            *lines = run;
            chosen = runs;
        }
        in_run = false;
    }
    if (chosen)
        smc_table_note(table->left_out, "all of the log but run %zu of %zu, from line %zu", chosen,
                       runs, lines->number + 1);
}

/* The box-drawing characters, U+2500 to U+257F, become bars and dashes in their three bytes. */
static void replace_box_drawing(char *text) {
    for (; (text = strchr(text, '\xe2')); text++) {
        if ((text[1] != '\x94' && text[1] != '\x95') || !text[2]) continue;
        const bool upright = smc_is_among("│ ┃ ║ ┆ ┊ ", text, 3, false);
        memset(text, upright ? ' ' : '-', 3);
        if (upright) text[1] = '|';
    }
}

smc_status smc_lines_open(smc_lines *lines, char *text, smc_table *table, size_t *error_line,
                          smc_error *error) {
    replace_box_drawing(text);
    *lines = (smc_lines){text, text + strlen(text), 0};
    *error_line = 0;
    for (char *line = text; line < lines->end;) {
        char *end = strchrnul(line, '\n');
        ++*error_line;
        if (end - line >= SMC_LONGEST_ROW)
            return SMC_REFUSE(error, "the line is longer than %d KiB", SMC_LONGEST_ROW >> 10);
        *end = '\0';
        line = end + 1;
    }
    narrow_to_last_run(lines, table);
    return SMC_OK;
}
