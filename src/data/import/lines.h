/* Walking through the lines of a table, more than once if need be. */
#ifndef SMC_IMPORT_LINES_H
#define SMC_IMPORT_LINES_H

#include "data/import/table.h"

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

/* A copy goes on from the same place. */
typedef struct {
    char *next;
    const char *end;
    size_t number; /* of the line returned last */
} smc_lines;

/* The lines that hold the table: all, or those of one run in a LAMMPS log. A refusal is about line
 * `lines->number`. */
smc_status smc_lines_open(smc_lines *lines, char *text, smc_table *table, smc_error *error);
bool smc_lines_next(smc_lines *lines, smc_line *line);

bool smc_starts_with(const char *text, const char *start);

#endif
