/* The first line that is all numbers fixes the separator and the number of columns. The header is
 * looked for above it; from there on every line must fit. */
#include "io/columns.h"

#include "analysis/observables.h"
#include "base/text.h"
#include "io/fields.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *text;
    size_t number;
} line;

enum { COMMENTS_KEPT = 8 };

typedef struct {
    smc_text_file *file;
    smc_series *series;
    smc_fields fields;
    char separator;
    line heading;                /* the last line above the numbers that is no comment */
    line comment[COMMENTS_KEPT]; /* the last ones, nearest first */
    /* Evidence on what commas mean. The lines are the first with each decimal mark. */
    size_t point_line, comma_line;
    bool could_be_thousands, could_be_one_column;
    size_t blamed; /* the line that a message names */
} reader;

static bool is_comment(const char *text) {
    return smc_starts_comment(text) || *text == '%' || *text == '!' || strncmp(text, "//", 2) == 0;
}

static bool is_empty_row(const char *text) {
    return text[strspn(text, " \t,;\"")] == '\0';
}

static bool find_separator(reader *r, const char *text) {
    for (const char *separator = ";, "; *separator; separator++) {
        if (*separator != ' ' && !strchr(text, *separator)) continue;
        smc_fields_split(&r->fields, text, *separator);
        size_t numbers = 0;
        for (double value = 0;
             numbers < r->fields.count && smc_field_number(r->fields.field[numbers], &value);)
            numbers++;
        r->separator = *separator;
        if (numbers > 0 && numbers == r->fields.count) return true;
    }
    return false;
}

/* Names may hold spaces where tabs separate them, and a comment may have its own separator. */
static bool split_names(reader *r, const char *text, size_t columns) {
    const char separators[] = {(char)(r->separator == ' ' ? '\t' : r->separator), ' ', ',', '\0'};
    for (const char *separator = separators; *separator; separator++) {
        smc_fields_split(&r->fields, text, *separator);
        if (r->fields.count == columns) return true;
    }
    return false;
}

static bool looks_like_data(const char *field, size_t columns) {
    static const char *const MISSING[] = {"nan", "inf", "infinity", "na", "n/a", "null"};
    double value = 0;
    const char *bare = field + strspn(field, "+-.");
    for (size_t i = 0; i < SMC_COUNT(MISSING); i++)
        if (strcasecmp(bare, MISSING[i]) == 0) return true;
    return smc_field_number(field, &value) || *field == '#' ||
           (columns == 1 && *bare >= '0' && *bare <= '9');
}

static bool fields_look_like_data(const reader *r) {
    for (size_t i = 0; i < r->fields.count; i++)
        if (looks_like_data(r->fields.field[i], r->fields.count)) return true;
    return false;
}

/* Takes the names from the fields, or numbers the columns. */
static smc_status add_columns(reader *r, size_t columns, bool named, smc_error *error) {
    for (size_t i = 0; i < columns; i++) {
        char numbered[SMC_COLUMN_NAME];
        (void)snprintf(numbered, sizeof numbered, "column%zu", i + 1);
        const char *name = named && *r->fields.field[i] ? r->fields.field[i] : numbered;
        if (!smc_is_printable(name))
            return SMC_REFUSE(
                error, "the name of column %zu is not printable UTF-8; save the file as UTF-8",
                i + 1);
        if (strlen(name) >= SMC_LONGEST_NAME)
            return SMC_REFUSE(error, "the name of column %zu is longer than %d bytes", i + 1,
                              SMC_LONGEST_NAME - 1);
        if (smc_series_find(r->series, name) < i)
            return SMC_REFUSE(error, "two columns are called '%s'", name);
        if (!smc_series_add_column(r->series, name)) return SMC_NO_MEMORY(error);
    }
    return SMC_OK;
}

static smc_status name_from_heading(reader *r, size_t columns, smc_error *error) {
    r->blamed = r->heading.number;
    const bool fits = split_names(r, r->heading.text, columns);
    if (!fits) smc_fields_split(&r->fields, r->heading.text, r->separator);
    if (fields_look_like_data(r))
        return SMC_REFUSE(error, "'%.40s' is neither a header nor a row of finite numbers",
                          r->heading.text);
    if (fits) return add_columns(r, columns, true, error);
    if (r->fields.count == 1 && r->could_be_one_column) { /* one name: the commas are decimal */
        r->separator = ' ';
        r->could_be_one_column = false;
        return add_columns(r, 1, true, error);
    }
    return SMC_REFUSE(error, "the header has %zu names, but line %zu has %zu numbers",
                      r->fields.count, r->file->line, columns);
}

static smc_status name_columns(reader *r, smc_error *error) {
    const size_t columns = r->fields.count;
    if (columns > SMC_MAX_FIELDS) return SMC_REFUSE(error, "more than %d columns", SMC_MAX_FIELDS);
    r->could_be_one_column = r->separator == ',' && columns == 2;
    smc_status status = SMC_OK;
    if (r->heading.text) status = name_from_heading(r, columns, error);
    for (const line *c = r->comment; !r->heading.text && c < r->comment + COMMENTS_KEPT && c->text;
         c++) {
        if (!split_names(r, c->text, columns) || fields_look_like_data(r)) continue;
        r->blamed = c->number;
        status = add_columns(r, columns, true, error);
        break;
    }
    if (status != SMC_OK) return status;
    if (r->series->columns == 0) return add_columns(r, columns, false, error);
    r->could_be_one_column = false;
    return SMC_OK;
}

static void note_decimal_mark(reader *r, const char *field) {
    const char *mark = strpbrk(field, ".,");
    if (!mark) return;
    size_t *first = *mark == '.' ? &r->point_line : &r->comma_line;
    if (!*first) *first = r->file->line;
    if (*mark == '.') return;
    field += strspn(field, "+-");
    r->could_be_thousands &=
        *field != '0' && mark > field && mark - field <= 3 && strlen(mark) == 4;
}

static smc_status take_row(reader *r, const char *text, smc_error *error) {
    smc_series *series = r->series;
    smc_fields_split(&r->fields, text, r->separator);
    if (r->fields.count != series->columns)
        return SMC_REFUSE(error, "%zu value%s, where the table has %zu column%s", r->fields.count,
                          r->fields.count == 1 ? "" : "s", series->columns,
                          series->columns == 1 ? "" : "s");
    if (!smc_series_reserve(series, series->rows + 1)) return SMC_NO_MEMORY(error);
    double *row = smc_series_row(series, series->rows++);
    for (size_t i = 0; i < series->columns; i++) {
        if (!smc_field_number(r->fields.field[i], &row[i]))
            return SMC_REFUSE(error, "'%.40s' in column '%s' is not a finite number",
                              r->fields.field[i], series->name[i]);
        note_decimal_mark(r, r->fields.field[i]);
    }
    if (r->point_line && r->comma_line)
        return SMC_REFUSE(error,
                          "line %zu has a decimal point and line %zu a decimal comma; use one of "
                          "them, and no thousands separator",
                          r->point_line, r->comma_line);
    double as_one = 0;
    r->could_be_one_column = r->could_be_one_column && smc_field_number(text, &as_one);
    return SMC_OK;
}

static void remember_comment(reader *r, const char *text) {
    memmove(r->comment + 1, r->comment, sizeof r->comment - sizeof *r->comment);
    r->comment[0] = (line){text + strspn(text, "#%!/ \t"), r->file->line};
}

static smc_status take_line(reader *r, char *raw, smc_error *error) {
    r->blamed = r->file->line;
    if (strlen(raw) >= SMC_LONGEST_ROW)
        return SMC_REFUSE(error, "the line is longer than %d KiB", SMC_LONGEST_ROW >> 10);
    const char *text = smc_trim(raw);
    if (is_empty_row(text)) return SMC_OK;
    if (is_comment(text)) {
        remember_comment(r, text);
        return SMC_OK;
    }
    if (r->series->columns == 0) {
        if (!find_separator(r, text)) {
            /* A heading that turns out not to be the last was a title, unless it held numbers. */
            if (!r->heading.text || !looks_like_data(r->heading.text, 1) ||
                !looks_like_data(text, 1))
                r->heading = (line){text, r->file->line};
            return SMC_OK;
        }
        SMC_TRY(name_columns(r, error));
        r->blamed = r->file->line;
    }
    return take_row(r, text, error);
}

static smc_status check_whole(reader *r, smc_error *error) {
    r->blamed = r->series->rows ? SMC_MAX(r->comma_line, 1) : SMC_MAX(r->heading.number, 1);
    if (r->series->rows == 0 && r->heading.text)
        return SMC_REFUSE(
            error,
            "no row of numbers was found; '%.40s' is not one, as every field must be a number",
            r->heading.text);
    if (r->series->rows == 0) return SMC_REFUSE(error, "no row of numbers was found");
    if (r->could_be_one_column)
        return SMC_REFUSE(
            error,
            "rows such as 1,5 could be two columns or one with a decimal comma; add a header");
    if (r->comma_line && r->could_be_thousands && r->separator != ';')
        return SMC_REFUSE(error, "a number such as 1,234 could have a decimal comma or a thousands "
                                 "separator; use decimal points");
    return SMC_OK;
}

smc_status smc_columns_parse(smc_text_file *file, smc_series *series, smc_error *error) {
    reader *r = calloc(1, sizeof *r);
    if (!r) return SMC_NO_MEMORY(error);
    r->file = file;
    r->series = series;
    r->could_be_thousands = true;
    smc_status status = SMC_OK;
    for (char *text = NULL; status == SMC_OK && (text = smc_text_file_next_line(file));)
        status = take_line(r, text, error);
    if (status == SMC_OK) status = check_whole(r, error);
    if (status != SMC_OK) smc_error_prefix(error, "%s:%zu", file->name, r->blamed);
    free(r);
    return status;
}
