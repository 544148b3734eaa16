/* The stages in which parse.c reads a text table, in their order. After a refusal, `error_line`
 * holds the number of the line at fault. */
#ifndef SMC_IMPORT_STAGES_H
#define SMC_IMPORT_STAGES_H

#include "data/import/fields.h"
#include "data/import/table.h"

/* lines.c: Going through the lines of a table, more than once if necessary. */

typedef enum {
    SMC_LINE_BLANK,       /* or a rule of dashes */
    SMC_LINE_EMPTY_CELLS, /* only separators and quotes */
    SMC_LINE_COMMENT,
    SMC_LINE_GRACE, /* a command after @, or the & that ends a set */
    SMC_LINE_CONTENT
} smc_line_kind;

typedef struct {
    const char *text;  /* the whole line */
    const char *start; /* after the indent */
    size_t number;
    smc_line_kind kind;
} smc_line;

/* A position in the text. A copy of it continues from the same line. */
typedef struct {
    char *next;
    const char *end;
    size_t number; /* of the line returned last */
} smc_lines;

/* Selects the lines that hold the table: all, or those of one run in a LAMMPS log. */
smc_status smc_lines_open(smc_lines *lines, char *text, smc_table *table, size_t *error_line,
                          smc_error *error);
bool smc_lines_next(smc_lines *lines, smc_line *line);

bool smc_starts_with(const char *text, const char *start);

/* layout.c: Finding where a table starts among other text, and how its rows are split. */

typedef struct {
    smc_lines rows; /* from the first on */
    smc_line first;
    char separator;
    size_t width;
} smc_row_layout;

/* False if no line holds a number. `fields` is scratch space. */
bool smc_layout_find(smc_lines lines, smc_fields *fields, smc_row_layout *layout);

/* header.c: Naming the columns of a table from the lines above it. */

typedef struct {
    smc_line names; /* its text is NULL if the columns are numbered */
    smc_line units; /* likewise */
    bool has_index; /* the first column alone has no name, as pandas and R write their index */
    bool is_grace;  /* then the legends will name them */
    bool could_be_pandas; /* the first row is 0,1,2, which pandas writes if it has no names */
    size_t error_line;
} smc_header;

/* Adds the columns to the table. The header can correct the layout. */
smc_status smc_header_read(smc_lines lines, smc_fields *fields, smc_row_layout *layout,
                           smc_header *header, smc_table *table, smc_error *error);

/* The names in PLUMED's "#! FIELDS a b", or NULL for another line. */
const char *smc_plumed_names(const smc_line *line);

/* rows.c: Reading the rows of a table, past the text between and after them. */

/* Fills a table that has its columns. `open_ended` says that the last line break is missing. */
smc_status smc_rows_read(const smc_row_layout *layout, smc_header *header, bool open_ended,
                         smc_fields *fields, smc_table *table, smc_error *error);

/* notation.c: What commas mean and where a row should end, from how the numbers are written. */

typedef struct {
    size_t width, rows;
    size_t point_line, comma_line; /* the first with each decimal mark */
    bool not_thousands, could_be_one_column;
    size_t shortest_tail, longest_tail; /* of the last column's numbers, from the mark on */
    bool ends_in_gaps;
} smc_notation;

/* Takes in a row, as written and as read. Refuses a second kind of decimal mark. */
smc_status smc_notation_note(smc_notation *notation, const smc_line *line, const smc_fields *fields,
                             const double *row, smc_error *error);

/* Whether the last field of a line without its line break is shorter than the rows so far allow. */
bool smc_notation_is_cut(const smc_notation *notation, const char *field);

/* Refuses commas that the whole table has left ambiguous. */
smc_status smc_notation_check(const smc_notation *notation, smc_error *error);

/* grace.c: The legends and data sets of Grace's files, which GROMACS writes as .xvg. */

/* Puts the sets side by side, after the x of the first, and names the columns. */
smc_status smc_grace_arrange(smc_lines lines, smc_table *table, size_t *error_line,
                             smc_error *error);

/* selection.c: Telling a table's measurements from its steps, labels and incomplete columns. */

/* Drops a first row of 0,1,2 if the other rows show it to be pandas' header. */
void smc_drop_pandas_header(smc_table *table);

/* Divides the rows into replicas, and keeps the measurements. `x_first` excludes column 1. */
smc_status smc_select_measurements(smc_table *table, bool x_first, size_t *error_line,
                                   smc_error *error);

/* pyerrors.c: The JSON format of pyerrors takes the place of all those stages. */

bool smc_is_pyerrors(const char *text);
smc_status smc_pyerrors_parse(smc_text_file *file, smc_table *table, smc_error *error);

#endif
