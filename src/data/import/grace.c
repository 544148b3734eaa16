#include "data/import/stages.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const char *legend[SMC_MAX_FIELDS]; /* each after its opening quote, or NULL */
    const char *x_label, *y_label;
    bool has_error_bars; /* further columns of a set are then no sets */
    size_t sets, set_rows;
} plot;

static const char *after(const char *text, const char *word) {
    if (!text) return NULL;
    text += strspn(text, " \t");
    return strncasecmp(text, word, strlen(word)) == 0 ? text + strlen(word) : NULL;
}

/* `s0 legend "U"`, or the older `legend string 0 "U"`. */
static void read_legend(plot *p, const char *command) {
    const char *older = after(after(command, "legend"), "string");
    const char *number = older ? older : after(command, "s");
    if (!number) return;
    char *rest = NULL;
    const unsigned long set = strtoul(number, &rest, 10);
    const char *text = after(older ? rest : after(rest, "legend"), "\"");
    if (text && rest != number && set < SMC_COUNT(p->legend)) p->legend[set] = text;
}

static void read_command(plot *p, const char *command) {
    const char *x_label = after(after(after(command, "xaxis"), "label"), "\"");
    const char *y_label = after(after(after(command, "yaxis"), "label"), "\"");
    if (x_label) p->x_label = x_label;
    if (y_label) p->y_label = y_label;
    if (after(after(command, "type"), "xyd")) p->has_error_bars = true;
    read_legend(p, command);
}

static smc_status end_set(plot *p, size_t rows_so_far, smc_error *error) {
    const size_t rows = rows_so_far - p->sets * p->set_rows;
    if (rows == 0) return SMC_OK;
    if (p->sets && rows != p->set_rows)
        return SMC_REFUSE(error,
                          "this set has %zu rows and the first %zu; put each in a file of its own",
                          rows, p->set_rows);
    p->set_rows = rows;
    p->sets++;
    return SMC_OK;
}

static smc_status read_plot(plot *p, smc_lines lines, const smc_table *table, size_t *error_line,
                            smc_error *error) {
    size_t rows = 0;
    for (smc_line line; smc_lines_next(&lines, &line);) {
        *error_line = line.number;
        if (rows < table->series.rows && table->line[rows] == line.number) rows++;
        if (*line.start == '@') read_command(p, line.start + 1);
        if (*line.start == '&' && line.kind == SMC_LINE_GRACE) SMC_TRY(end_set(p, rows, error));
    }
    return end_set(p, rows, error);
}

/* The label ends at its closing quote. */
static smc_status add_labelled(smc_series *series, const char *label, smc_error *error) {
    char name[SMC_IMPORT_NOTE_TEXT] = "";
    if (label) (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(label, "\""), label);
    return smc_table_add_labelled_column(series, name, error);
}

static const char *label_of(const plot *p, size_t set, size_t y, size_t ys) {
    if (p->has_error_bars) return y == 0 ? p->legend[set] : NULL;
    const char *legend = p->legend[set * ys + y];
    const bool axis_names_it = p->sets * ys == 1 && p->y_label && *p->y_label != '(';
    return !legend && axis_names_it ? p->y_label : legend;
}

static smc_status name_sets(const plot *p, const smc_series *old, smc_series *wide,
                            smc_error *error) {
    const size_t xs = old->columns > 1;
    const size_t ys = old->columns - xs;
    if (xs + p->sets * ys > SMC_MAX_FIELDS)
        return SMC_REFUSE(error, "more than %d columns", SMC_MAX_FIELDS);
    if (xs) SMC_TRY(add_labelled(wide, p->x_label, error));
    for (size_t set = 0; set < p->sets; set++)
        for (size_t y = 0; y < ys; y++) {
            const char *label = label_of(p, set, y, ys);
            SMC_TRY(add_labelled(wide, label || set ? label : old->name[xs + y], error));
        }
    return smc_series_reserve(wide, p->set_rows) ? SMC_OK : SMC_NO_MEMORY(error);
}

static smc_status copy_sets(const plot *p, const smc_table *table, smc_series *wide,
                            size_t *error_line, smc_error *error) {
    const smc_series *old = &table->series;
    for (; wide->rows < p->set_rows; wide->rows++) {
        double *to = smc_series_row(wide, wide->rows);
        for (size_t row = wide->rows; row < old->rows; row += p->set_rows) {
            const bool later = row >= p->set_rows;
            *error_line = table->line[row];
            for (size_t column = later && old->columns > 1; column < old->columns; column++) {
                *to = smc_series_row(old, row)[column];
                if (isnan(*to++) && later) return SMC_REFUSE(error, "a value is missing");
            }
        }
    }
    return SMC_OK;
}

smc_status smc_grace_arrange(smc_lines lines, smc_table *table, size_t *error_line,
                             smc_error *error) {
    plot *p = calloc(1, sizeof *p);
    if (!p) return SMC_NO_MEMORY(error);
    smc_series wide = {0};
    smc_status status = read_plot(p, lines, table, error_line, error);
    if (status == SMC_OK) status = name_sets(p, &table->series, &wide, error);
    if (status == SMC_OK) status = copy_sets(p, table, &wide, error_line, error);
    smc_series_release(&table->series);
    table->series = wide;
    free(p);
    return status;
}
