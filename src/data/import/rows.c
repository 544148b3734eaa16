/* Lines that are not rows are skipped and counted. If no row follows, they were a footer. Otherwise
 * they were a message, a damaged row, or the start of another block, which ends the table. */
#include "data/import/stages.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    size_t first, count;
} line_count;

typedef struct {
    size_t numbers;
    line_count texts; /* a column that starts with text is a text column */
} column;

enum { ALL_TEXT, BROKEN_ROW, OTHER_TEXT, COMMENT, EMPTY_CELLS, KINDS };

/* The lines since the last row. */
typedef struct {
    line_count of[KINDS];
    size_t fault_line; /* the first that cannot stand between rows */
    smc_error fault;
    bool has_title;      /* a line without numbers */
    size_t warm_up_line; /* one that speaks of a warm-up */
} skipped_lines;

typedef struct {
    const smc_row_layout *layout;
    smc_header *header;
    smc_fields *fields;
    smc_table *table;
    column *column;
    smc_notation notation;
    skipped_lines skipped;
    line_count between[KINDS];
    size_t rises;      /* of the first column */
    size_t next_block; /* the first row of a block that ends the table, or 0 */
} reader;

static void count_lines(line_count *t, size_t first, size_t count) {
    if (t->count == 0) t->first = first;
    t->count += count;
}

static bool is_text(const column *c) {
    return c->texts.count > 0;
}

static bool make_room(smc_table *table) {
    smc_series *series = &table->series;
    if (series->rows < series->capacity) return true;
    if (!smc_series_reserve(series, series->rows + 1)) return false;
    uint32_t *lines = reallocarray(table->line, series->capacity, sizeof *lines);
    if (lines) table->line = lines;
    return lines != NULL;
}

/* Gives the first column that holds text in place of a number, or the width. */
static size_t read_cells(const reader *r, double *row) {
    size_t numbers = 0;
    size_t first_text = r->layout->width;
    for (size_t i = 0; i < r->layout->width; i++) {
        const char *field = r->fields->field[i];
        if (smc_field_number(field, &row[i])) {
            numbers++;
            continue;
        }
        row[i] = NAN;
        if (is_text(&r->column[i]) || smc_field_is_missing(field)) continue;
        if (r->column[i].numbers) return i;
        first_text = SMC_MIN(first_text, i);
    }
    return numbers ? r->layout->width : first_text;
}

static bool repeats(const smc_line *line, const smc_line *earlier) {
    return earlier->text && strcmp(line->start, earlier->start) == 0;
}

/* Notes a line that speaks of a warm-up. True also for other lines that mean no harm. */
static bool note_message(reader *r, const smc_line *line) {
    static const char *const PHASES[] = {"warm",     "burn",       "adapt",
                                         "thermali", "equilibrat", "production"};
    if (repeats(line, &r->header->names) || repeats(line, &r->header->units) ||
        strncasecmp(line->start, "warning", strlen("warning")) == 0 ||
        smc_starts_with(line->start, "#!"))
        return true;
    for (size_t i = 0; i < SMC_COUNT(PHASES) && !smc_starts_as_number(line->start); i++)
        if (strcasestr(line->start, PHASES[i])) r->skipped.warm_up_line = line->number;
    return r->skipped.warm_up_line == line->number;
}

static bool follows_last_row(const reader *r, size_t line) {
    const size_t rows = r->table->series.rows;
    return line == (rows ? r->table->line[rows - 1] : r->layout->rows.number) + 1;
}

/* `wrong` is the column that holds text, or the width if the number of fields is wrong. */
static void skip_line(reader *r, const smc_line *line, size_t wrong) {
    skipped_lines *a = &r->skipped;
    const size_t width = r->layout->width;
    const size_t count = r->fields->count;
    const size_t numbers = smc_fields_numbers(r->fields);
    count_lines(&a->of[ALL_TEXT], line->number, 1);
    if (note_message(r, line)) return;
    const bool broken = smc_holds_only(line->start, "0123456789+-.,;|eEdD\" \t") ||
                        (smc_starts_as_number(r->fields->field[0]) && 2 * numbers > count) ||
                        (is_text(&r->column[0]) && numbers > 0);
    count_lines(&a->of[broken ? BROKEN_ROW : OTHER_TEXT], line->number, 1);
    a->has_title |=
        !broken && !numbers && (width > 1 || !follows_last_row(r, a->of[ALL_TEXT].first));
    if (a->fault_line || (!broken && wrong == width)) return;
    a->fault_line = line->number;
    if (wrong < width)
        smc_error_set(&a->fault, "'%.40s' in column '%s' is not a finite number",
                      r->fields->field[wrong], r->table->series.name[wrong]);
    else
        smc_error_set(&a->fault, "%zu value%s, where the table has %zu column%s", count,
                      count == 1 ? "" : "s", width, width == 1 ? "" : "s");
}

static smc_status refuse_fault(const reader *r, smc_error *error) {
    r->header->error_line = r->skipped.fault_line;
    return SMC_REFUSE(error, "%s", r->skipped.fault.message);
}

/* Judges the lines above a row. A title ends the table if the steps restart after it. */
static smc_status check_between_rows(reader *r, const smc_line *line, bool rises,
                                     smc_error *error) {
    enum { FEWEST_RISES = 8 };
    const skipped_lines *a = &r->skipped;
    const size_t rows = r->table->series.rows;
    const bool alone = a->of[BROKEN_ROW].count + a->of[OTHER_TEXT].count == 1;
    if (a->fault_line && !a->has_title && (alone || follows_last_row(r, a->fault_line)))
        return refuse_fault(r, error);
    const bool restarts = !rises && r->rises + 1 == rows && r->rises >= FEWEST_RISES;
    if (a->fault_line ||
        (restarts && (a->has_title || a->of[OTHER_TEXT].count) && !a->warm_up_line)) {
        r->next_block = line->number;
        count_lines(&r->skipped.of[ALL_TEXT], line->number, 1);
        return SMC_OK;
    }
    if (a->warm_up_line) {
        r->table->warm_up_rows = rows;
        r->table->warm_up_line = a->warm_up_line;
    }
    for (int kind = 0; kind < KINDS; kind++)
        count_lines(&r->between[kind], a->of[kind].first, a->of[kind].count);
    r->skipped = (skipped_lines){0};
    return SMC_OK;
}

static smc_status keep_row(reader *r, const smc_line *line, double *row, smc_error *error) {
    const bool rises = r->table->series.rows > 0 && *row > *(row - r->layout->width);
    if (!follows_last_row(r, line->number)) SMC_TRY(check_between_rows(r, line, rises, error));
    if (r->next_block) return SMC_OK;
    r->rises += rises;
    for (size_t i = 0; i < r->layout->width; i++) {
        column *c = &r->column[i];
        if (!isnan(row[i]))
            c->numbers++;
        else if (!smc_field_is_missing(r->fields->field[i]))
            count_lines(&c->texts, line->number, 1);
        if (is_text(c)) row[i] = NAN;
    }
    r->table->line[r->table->series.rows++] = (uint32_t)line->number;
    return smc_notation_note(&r->notation, line, r->fields, row, error);
}

static smc_status take_content(reader *r, const smc_line *line, bool lacks_break,
                               smc_error *error) {
    const size_t width = r->layout->width;
    if (!make_room(r->table)) return SMC_NO_MEMORY(error);
    double *row = smc_series_row(&r->table->series, r->table->series.rows);
    const bool fits = smc_fields_fit(r->fields, line->text, r->layout->separator, width);
    const size_t wrong = fits ? read_cells(r, row) : width;
    if (!fits || wrong < width || r->next_block)
        skip_line(r, line, wrong);
    else if (lacks_break && smc_notation_is_cut(&r->notation, r->fields->field[width - 1]))
        smc_table_note(r->table->left_out, "line %zu, which is cut short", line->number);
    else
        return keep_row(r, line, row, error);
    return SMC_OK;
}

static smc_status take_line(reader *r, const smc_line *line, bool lacks_break, smc_error *error) {
    r->header->error_line = line->number;
    if (line->kind == SMC_LINE_CONTENT ||
        (line->kind == SMC_LINE_EMPTY_CELLS && r->layout->width == 1 && *line->start == '"'))
        return take_content(r, line, lacks_break, error);
    if (line->kind == SMC_LINE_EMPTY_CELLS)
        count_lines(&r->skipped.of[EMPTY_CELLS], line->number, 1);
    if (line->kind == SMC_LINE_COMMENT && !r->header->is_grace && !note_message(r, line)) {
        count_lines(&r->skipped.of[COMMENT], line->number, 1);
        r->skipped.has_title |= !r->skipped.fault_line && !strpbrk(line->start, "0123456789");
    }
    if (line->kind == SMC_LINE_GRACE && *line->start == '&') r->header->is_grace = true;
    if (smc_plumed_names(line) && !repeats(line, &r->header->names))
        return SMC_REFUSE(error, "the fields change here; put each table in a file of its own");
    return SMC_OK;
}

static void note_lines(smc_table *table, const char *what, line_count t) {
    if (t.count == 1) smc_table_note(table->left_out, "line %zu (%s)", t.first, what);
    if (t.count > 1)
        smc_table_note(table->left_out, "%zu lines from line %zu on (%s)", t.count, t.first, what);
}

static smc_status check_end(const reader *r, smc_error *error) {
    const line_count all = r->skipped.of[ALL_TEXT];
    const line_count broken = r->skipped.of[BROKEN_ROW];
    if (broken.count > 1 && !r->next_block && follows_last_row(r, broken.first))
        return refuse_fault(r, error);
    note_lines(r->table, "text between rows", r->between[ALL_TEXT]);
    note_lines(r->table, "comments between rows", r->between[COMMENT]);
    note_lines(r->table, "empty cells only", r->between[EMPTY_CELLS]);
    note_lines(r->table,
               broken.count && all.count == 1 ? "an incomplete row" : "text after the table", all);
    if (r->between[OTHER_TEXT].count)
        smc_table_note(r->table->warning,
                       "text interrupts the table at line %zu; the rows around it are taken "
                       "as one series",
                       r->between[OTHER_TEXT].first);
    if (broken.count > 1 || r->next_block)
        smc_table_note(r->table->warning,
                       "line %zu may start another table; only the first is read",
                       broken.count ? broken.first : r->next_block);
    return SMC_OK;
}

static smc_status check_text_columns(const reader *r, smc_error *error) {
    for (size_t i = 0; i < r->layout->width; i++) {
        const column *c = &r->column[i];
        if (!is_text(c) || c->numbers < c->texts.count) continue;
        r->header->error_line = c->texts.first;
        return SMC_REFUSE(error, "column '%s' has text here, but numbers further down",
                          r->table->series.name[i]);
    }
    return SMC_OK;
}

static smc_status read_all(reader *r, bool open_ended, smc_error *error) {
    smc_lines lines = r->layout->rows;
    for (smc_line line; smc_lines_next(&lines, &line);)
        SMC_TRY(take_line(r, &line, open_ended && lines.next > lines.end, error));
    SMC_TRY(check_end(r, error));
    SMC_TRY(check_text_columns(r, error));
    r->header->error_line = SMC_MAX(r->notation.comma_line, r->layout->first.number);
    if (r->table->series.rows == 0) return SMC_REFUSE(error, "no row of numbers was found");
    return smc_notation_check(&r->notation, error);
}

smc_status smc_rows_read(const smc_row_layout *layout, smc_header *header, bool open_ended,
                         smc_fields *fields, smc_table *table, smc_error *error) {
    const bool has_one_comma = layout->separator == ',' && layout->width == 2;
    reader r = {.layout = layout, .header = header, .fields = fields, .table = table};
    r.column = calloc(layout->width, sizeof *r.column);
    r.notation = (smc_notation){.width = layout->width,
                                .not_thousands = layout->separator == ';',
                                .could_be_one_column = has_one_comma && !header->names.text};
    const smc_status status = r.column ? read_all(&r, open_ended, error) : SMC_NO_MEMORY(error);
    free(r.column);
    return status;
}
