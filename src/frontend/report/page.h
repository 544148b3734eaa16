/* One self-contained HTML page, with figures drawn by gnuplot.
 *
 * Write errors are found when the page is closed. The first other failure is kept in `status`, so
 * that callers need not check each call. */
#ifndef SMC_REPORT_PAGE_H
#define SMC_REPORT_PAGE_H

#include "frontend/console/console.h"

typedef struct {
    FILE *html;
    const char *directory; /* for the figures' data and scripts */
    bool overwrite;        /* files in it */
    const char *window;    /* for the analyses; NULL for the default */
    int figures;
    bool lacks_gnuplot;
    smc_status status;
    smc_error *error;
} page;

void page_begin(page *p, const char *title);
void page_end(page *p);

/* Markup of the program's own. Anyone else's text goes through page_text. */
void page_markup(page *p, const char *format, ...) __attribute__((format(printf, 2, 3)));
void page_text(page *p, const char *text);
void page_element(page *p, const char *opening, const char *text, const char *closing);

/* A table cell in value(error) notation, marked if there is a doubt about it. */
void page_cell(page *p, double value, double error, bool doubtful);

/* Whether any warning concerns an observable, and a list of those that do; NULL stands for all. */
bool results_doubt(const smc_results *results, const char *name);
void page_warnings(page *p, const smc_results *results, const char *name);

/* Says on the page and on standard error why some data were not used. */
void page_left_out(page *p, const char *heading, const char *reason);

/* A file in the page's directory; NULL after a failure. */
smc_file *page_open_file(page *p, const char *name, const char *extension);
void page_close_file(page *p, smc_file *file);

/* An empty analysis with the page's window; NULL after a failure. */
smc_analysis *page_analysis(page *p);

void page_note_failure(page *p, smc_status status);
void page_out_of_memory(page *p);

/* A CSV field that no spreadsheet takes for a formula, and a number that is empty for NaN. */
void csv_text(FILE *stream, const char *text);
void csv_number(FILE *stream, double value);

/* The two kinds of report. */
void report_run(page *p, const char *path);
void report_study(page *p, const char *directory);

#endif
