/* Lines that are not rows are skipped and counted. If more rows follow, they were a message or an
 * error; otherwise they were a footer. */
#include "data/import/stages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t first, count;
} line_count;

typedef struct {
    size_t numbers;
    line_count texts; /* a column that starts with text is a text column */
} column;

/* The lines since the last row. */
typedef struct {
    line_count all, broken_rows, other_text;
    size_t fault_line; /* the first that cannot stand between rows */
    smc_error fault;
    size_t empty_line;
} skipped_lines;

typedef struct {
    const smc_row_layout *layout;
    smc_header *header;
    smc_fields *fields;
    smc_table *table;
    column *column;
    smc_notation notation;
    skipped_lines skipped;
    line_count messages, other_text, empty_rows; /* between rows */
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

static bool is_message(const reader *r, const smc_line *line) {
    return strncasecmp(line->start, "warning", strlen("warning")) == 0 ||
           repeats(line, &r->header->names) || repeats(line, &r->header->units);
}

/* `wrong` is the column that holds text, or the width if the number of fields is wrong. */
static void skip_line(reader *r, const smc_line *line, size_t wrong) {
    skipped_lines *a = &r->skipped;
    const size_t width = r->layout->width;
    const size_t count = r->fields->count;
    count_lines(&a->all, line->number, 1);
    if (is_message(r, line)) return;
    const bool broken = smc_starts_as_number(line->start) ||
                        (is_text(&r->column[0]) && smc_fields_numbers(r->fields) > 0);
    count_lines(broken ? &a->broken_rows : &a->other_text, line->number, 1);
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

static smc_status check_between_rows(reader *r, smc_error *error) {
    const skipped_lines *a = &r->skipped;
    if (a->fault_line) return refuse_fault(r, error);
    count_lines(&r->messages, a->all.first, a->all.count);
    count_lines(&r->other_text, a->other_text.first, a->other_text.count);
    if (a->empty_line) count_lines(&r->empty_rows, a->empty_line, 1);
    r->skipped = (skipped_lines){0};
    return SMC_OK;
}

static smc_status keep_row(reader *r, const smc_line *line, double *row, smc_error *error) {
    if (r->skipped.all.count || r->skipped.empty_line) SMC_TRY(check_between_rows(r, error));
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
    if (!fits || wrong < width)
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
    if (line->kind == SMC_LINE_EMPTY_CELLS && !r->skipped.empty_line)
        r->skipped.empty_line = line->number;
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
    const skipped_lines *a = &r->skipped;
    const bool starts_broken = a->broken_rows.count && a->broken_rows.first == a->all.first;
    if (starts_broken && a->broken_rows.count > 1) return refuse_fault(r, error);
    note_lines(r->table, "text between rows", r->messages);
    note_lines(r->table, "empty cells only", r->empty_rows);
    note_lines(r->table, starts_broken ? "an incomplete row" : "text after the table", a->all);
    if (r->other_text.count)
        smc_table_note(r->table->warning,
                       "text interrupts the table at line %zu; the rows around it are taken "
                       "as one series",
                       r->other_text.first);
    if (a->broken_rows.count > 1)
        smc_table_note(r->table->warning,
                       "line %zu may start another table; only the first is read",
                       a->broken_rows.first);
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
    reader r = {.layout = layout,
                .header = header,
                .fields = fields,
                .table = table,
                .column = calloc(layout->width, sizeof(column)),
                .notation = smc_notation_start(layout, header->names.text != NULL)};
    const smc_status status = r.column ? read_all(&r, open_ended, error) : SMC_NO_MEMORY(error);
    free(r.column);
    return status;
}
