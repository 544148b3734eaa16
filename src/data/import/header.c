#include "data/import/stages.h"

enum { LINES_KEPT = 9 };

typedef struct {
    smc_fields *fields;
    smc_row_layout *layout;
    smc_header *header;
    smc_table *table;
    smc_line near[LINES_KEPT + 1]; /* the last lines above the rows, nearest first; then none */
    smc_line heading;              /* the last that is no comment */
    smc_line plumed;
    size_t headings;
} preamble;

const char *smc_plumed_names(const smc_line *line) {
    return smc_starts_with(line->start, "#! FIELDS") ? line->start + strlen("#! FIELDS") : NULL;
}

static void remember(preamble *p, smc_line line) {
    if (line.kind == SMC_LINE_GRACE) p->header->is_grace = true;
    if (line.kind != SMC_LINE_COMMENT && line.kind != SMC_LINE_CONTENT) return;
    if (smc_holds_only(line.start, " \t#*-+|") || smc_starts_with(line.start, "\\midrule")) return;
    if (smc_plumed_names(&line)) p->plumed = line;
    if (line.kind == SMC_LINE_COMMENT) {
        line.text = line.start + strspn(line.start, "#%!/ \t");
    } else {
        p->heading = line;
        p->headings++;
    }
    memmove(p->near + 1, p->near, (LINES_KEPT - 1) * sizeof *p->near);
    p->near[0] = line;
}

/* Names may hold spaces where tabs separate them, and a comment may have its own separator. */
static bool split_names(const preamble *p, const char *text, size_t width) {
    const char own = p->layout->separator;
    const char separators[] = {(char)(own == ' ' ? '\t' : own), ' ', ',', '\0'};
    for (const char *separator = separators; *separator; separator++) {
        smc_fields_split(p->fields, text, *separator);
        if (p->fields->count == width) return true;
    }
    return false;
}

static bool looks_like_data(const smc_fields *fields) {
    for (size_t i = 0; i < fields->count; i++) {
        const char *field = fields->field[i];
        if (field[strspn(field, "-*?.")] && smc_field_is_missing(field)) return true;
    }
    return smc_fields_numbers(fields) > 0 ||
           (fields->count == 1 && smc_starts_as_number(fields->field[0]));
}

static bool holds_names(const preamble *p, const smc_line *line) {
    return line->text && split_names(p, line->text, p->layout->width) &&
           !looks_like_data(p->fields);
}

static bool is_unit(const char *field) {
    static const char UNITS[] =
        " - 1 s ms us µs ns ps fs sec min K °C eV meV keV MeV GeV Ry mRy Ha J kJ kcal m cm mm "
        "nm fm Å A g kg amu bar atm Pa kPa MPa GPa T mT V Hz muB deg rad % a.u. au arb. lj "
        "unit units steps sweeps MCS count ";
    return *field == '(' || *field == '[' ||
           smc_is_among(UNITS, field, strcspn(field, "/^* "), false);
}

/* Single letters such as T and m are names too, and a title may have as many words as there are
 * columns; so among blanks, single letters do not decide. */
static bool holds_units(const preamble *p, const smc_line *line) {
    const size_t width = p->layout->width;
    if (!smc_fields_fit(p->fields, line->text, p->layout->separator, width)) return false;
    size_t units = 0;
    bool sure = p->layout->separator != ' ';
    for (size_t i = 0; i < width; i++) {
        const char *field = p->fields->field[i];
        if (!is_unit(field)) continue;
        units++;
        sure |= strlen(field) > 1 || *field == '-';
    }
    return sure && 2 * units > width;
}

/* Takes the names from the fields, after `unnamed` columns without one. */
static smc_status add_columns(const preamble *p, size_t unnamed, smc_error *error) {
    if (p->layout->width > SMC_MAX_FIELDS)
        return SMC_REFUSE(error, "more than %d columns", SMC_MAX_FIELDS);
    for (size_t i = 0; i < p->layout->width; i++)
        SMC_TRY(smc_table_add_column(&p->table->series,
                                     i < unnamed ? "" : p->fields->field[i - unnamed], error));
    return SMC_OK;
}

static smc_status name_from(const preamble *p, const smc_line *line, size_t unnamed,
                            smc_error *error) {
    p->header->names = *line;
    p->header->error_line = line->number;
    const char *plumed = smc_plumed_names(line);
    if (split_names(p, plumed ? plumed : line->text, p->layout->width - unnamed)) {
        p->header->has_index =
            unnamed || (p->fields->count > 1 && !*p->fields->field[0] && *p->fields->field[1]);
        return add_columns(p, unnamed, error);
    }
    smc_fields_split(p->fields, plumed ? plumed : line->text, p->layout->separator);
    return SMC_REFUSE(error, "the header has %zu names, but line %zu has %zu numbers",
                      p->fields->count, p->layout->first.number, p->layout->width);
}

/* R's write.table gives its quoted row names no name, and a date and its time may share one. */
static bool first_is_label(const preamble *p) {
    double value = 0;
    smc_fields_split(p->fields, p->layout->first.text, p->layout->separator);
    return *p->layout->first.start == '"' || !smc_field_number(p->fields->field[0], &value);
}

/* Handles a heading with more or fewer names than the first row has numbers. */
static smc_status name_from_unequal_heading(const preamble *p, const smc_line *line,
                                            smc_error *error) {
    smc_row_layout *layout = p->layout;
    smc_fields_split(p->fields, line->text, layout->separator);
    p->header->error_line = line->number;
    if (looks_like_data(p->fields))
        return SMC_REFUSE(error, "'%.40s' is neither a header nor a row of finite numbers",
                          line->start);
    const size_t names = p->fields->count;
    if (names + 1 == layout->width && first_is_label(p)) return name_from(p, line, 1, error);
    if (names == 1 && layout->width == 2 && layout->separator == ',') { /* the comma is decimal */
        layout->separator = ' ';
        layout->width = 1;
    } else if (smc_fields_fit(p->fields, layout->first.text, layout->separator, names)) {
        layout->width = names; /* the first row has empty cells */
    }
    return name_from(p, line, 0, error);
}

/* The line with the names, in a comment if no heading stands in the way, or NULL. */
static const smc_line *find_names(const preamble *p) {
    if (holds_names(p, &p->heading)) return &p->heading;
    if (p->headings && smc_starts_as_number(p->heading.start)) return NULL;
    for (const smc_line *line = p->near; line->kind == SMC_LINE_COMMENT; line++)
        if (holds_names(p, line)) return line;
    return NULL;
}

static const smc_line *line_above(const preamble *p, const smc_line *line) {
    const smc_line *above = p->near;
    while (above->text && above->number >= line->number) above++;
    return above;
}

/* Whether the first row counts from 0, after `skipped` fields that are no numbers. */
static bool counts_columns(const preamble *p, size_t skipped) {
    const smc_row_layout *layout = p->layout;
    if (layout->separator == ' ' && layout->width > 1 && !strchr(layout->first.text, '\t'))
        return false;
    smc_fields_split(p->fields, layout->first.text, layout->separator);
    for (size_t i = skipped; i < p->fields->count; i++) {
        char number[24];
        (void)snprintf(number, sizeof number, "%zu", i - skipped);
        if (strcmp(p->fields->field[i], number) != 0) return false;
    }
    return p->fields->count == layout->width &&
           smc_fields_numbers(p->fields) + skipped == layout->width;
}

/* pandas' ",0,1,2" or "step,0,1,2": an index, and columns without names. */
static bool take_indexed_header(const preamble *p) {
    smc_lines rows = p->layout->rows;
    smc_line line;
    if (!counts_columns(p, 1) || !smc_lines_next(&rows, &line)) return false;
    const smc_lines after = rows;
    if (*p->fields->field[0] &&
        !(smc_lines_next(&rows, &line) && smc_starts_as_number(line.start) &&
          !smc_starts_as_number(p->layout->first.start)))
        return false;
    p->layout->rows = after;
    return true;
}

static smc_status name_columns(const preamble *p, smc_error *error) {
    if (p->plumed.text) return name_from(p, &p->plumed, 0, error);
    const smc_line *names = find_names(p);
    if (p->header->is_grace && !(names && names->kind == SMC_LINE_CONTENT))
        return add_columns(p, p->layout->width, error);
    if (!p->headings && take_indexed_header(p)) return name_from(p, &p->layout->first, 0, error);
    const smc_line *lowest = names ? names : &p->heading;
    if (lowest->text && holds_units(p, lowest) && holds_names(p, line_above(p, lowest))) {
        p->header->units = *lowest;
        names = line_above(p, lowest);
    }
    if (names) return name_from(p, names, 0, error);
    if (p->headings) return name_from_unequal_heading(p, &p->heading, error);
    p->header->could_be_pandas = counts_columns(p, 0);
    return add_columns(p, p->layout->width, error);
}

smc_status smc_header_read(smc_lines lines, smc_fields *fields, smc_row_layout *layout,
                           smc_header *header, smc_table *table, smc_error *error) {
    *header = (smc_header){.error_line = layout->first.number};
    preamble p = {.fields = fields, .layout = layout, .header = header, .table = table};
    for (smc_line line; lines.number < layout->rows.number && smc_lines_next(&lines, &line);)
        remember(&p, line);
    SMC_TRY(name_columns(&p, error));
    const size_t titles = p.headings - (p.headings && header->names.kind == SMC_LINE_CONTENT) -
                          (header->units.kind == SMC_LINE_CONTENT);
    if (titles)
        smc_table_note(table->left_out, "%zu line%s above the table", titles,
                       titles == 1 ? "" : "s");
    if (header->units.text)
        smc_table_note(table->left_out, "the units in line %zu", header->units.number);
    return SMC_OK;
}
